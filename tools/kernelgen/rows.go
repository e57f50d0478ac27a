package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
)

// nodeBytes is the size of dispatch.node. A node is named by its offset in the slice of nodes, so
// that a scaled index reaches both it and its rows.
const nodeBytes = 32

// A rower emits kernels that work on rows of lanes, one for each node of a dispatch.circuit.
type rower struct {
	machine
	vectors          int // in a row
	job              register
	nodes, at, until register // the slice of nodes, and the two slices of rows
}

func dispatchKernels(m machine) {
	search(m)
	events(m)
	for _, width := range []struct {
		name    string
		vectors int
	}{{"Narrow", 64 / m.vectorBytes()}, {"Wide", 4}} {
		begin := func(name string) rower {
			job := m.function(name+width.name+m.name(), "laneJob")
			return rower{machine: m, vectors: width.vectors, job: job}
		}
		begin("reset").reset()
		sweep(rower{machine: m, vectors: width.vectors, job: m.function("sweep"+width.name+m.name(), "sweep")})
		if width.name == "Wide" {
			plainScan(begin("scanPlain"))
			begin("finishPlain").finishPlain()
		}
		for words := range 3 {
			scan(begin(fmt.Sprint("scan", []string{"Many", "One", "Two"}[words])), words)
		}
	}
}

func (r rower) own(name string) memory { return field(r.job, "laneJob_"+name) }

func (r *rower) loadSlices() {
	r.nodes, r.at, r.until = r.load64(r.own("nodes")), r.load64(r.own("at")), r.load64(r.own("until"))
}

func (r rower) rowBytes() int { return r.vectors * r.vectorBytes() }

// cell addresses one vector of a node's row.
func (r rower) cell(rows, node register, v int) memory {
	return memory{Base: rows, Index: node, Scale: uint8(r.rowBytes() / nodeBytes), Disp: v * r.vectorBytes()}
}

func (r rower) of(node register, name string) memory {
	return field(r.nodes, "node_"+name).Idx(node, 1)
}

// each returns the result of emit for each vector of a row.
func (r rower) each(emit func(v int) register) []register {
	results := make([]register, r.vectors)
	for v := range results {
		results[v] = emit(v)
	}
	return results
}

// part returns the addresses of the ends of a span of one of the job's slices.
func (r rower) part(span memory, name string) (at, end register) {
	at, end = r.load32(span), r.load32(span.Offset(4))
	r.ADDQ(r.own(name), at)
	r.ADDQ(r.own(name), end)
	return at, end
}

// eachFollower emits a loop over the node's FS links with no lag.
func (r rower) eachFollower(node register, body func(to register)) {
	at, end := r.part(r.of(node, "followers"), "followers")
	r.while("follower", at, end, func() {
		body(r.load32(memory{Base: at}))
		r.ADDQ(operand.U8(4), at)
	})
}

// eachWire emits a loop over the node's other links. Given a vector of durations, wait returns how
// long after the start the link is met.
func (r rower) eachWire(node register, body func(to register, wait func(work register) register)) {
	at, end := r.part(r.of(node, "wires"), "wires")
	r.while("wire", at, end, func() {
		body(r.load32(field(at, "wire_to")), func(work register) register {
			wait := r.fresh(r.and, r.broadcast(field(at, "wire_work")), work)
			r.VPADDD(r.broadcast(field(at, "wire_lag")), wait, wait)
			return r.fresh(r.VPMAXSD, r.zero(), wait)
		})
		r.withConstant("wire__size", func(c op) { r.ADDQ(c, at) })
	})
}

// report sets a bool of the job to whether the last test cleared the zero flag.
func (r rower) report(name string) { r.SETNE(r.own(name)) }

// reportOverflow says whether the union of some times has any of the job's high bits.
func (r rower) reportOverflow(seen register) {
	r.testNonzero(r.fresh(r.and, r.broadcast(r.own("highBits")), seen))
	r.report("overflow")
}

// reset emits the kernel that fills each node's row of at with its initial value.
func (r rower) reset() {
	value, end := r.bounds(r.own("initial"))
	row := r.load64(r.own("at"))
	scattered := r.load64(r.own("scattered"))
	r.LEAQ(memory{Base: value, Index: scattered, Scale: 4}, scattered)
	fill := func(name string, end register, change func(x register, cell memory) register) {
		r.while(name, value, end, func() {
			x := r.broadcast(memory{Base: value})
			for v := range r.vectors {
				cell := memory{Base: row, Disp: v * r.vectorBytes()}
				r.move(change(x, cell), cell)
			}
			r.ADDQ(operand.U32(r.rowBytes()), row)
			r.ADDQ(operand.U8(4), value)
		})
	}
	fill("scattered", scattered, func(x register, cell memory) register { return r.fresh(r.VPADDD, cell, x) })
	fill("node", end, func(x register, _ memory) register { return x })
	r.leave()
}
