//go:build linux || darwin

package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
)

// longestChain marks the steps of the chain that ends with the last step.
func longestChain(steps []step) (onChain []bool) {
	onChain = make([]bool, len(steps))
	for at := len(steps) - 1; ; {
		onChain[at] = true
		if len(steps[at].waitedFor) == 0 {
			return onChain
		}
		at = slices.MaxFunc(steps[at].waitedFor, func(a, b int) int { return int(steps[a].end - steps[b].end) })
	}
}

// A row sums some steps.
type row struct {
	name           string
	batches, steps int
	lastBatch      int
	total, chain   time.Duration
	parts          []*row
}

func (r *row) part(name string) *row {
	at := slices.IndexFunc(r.parts, func(part *row) bool { return part.name == name })
	if at < 0 {
		at, r.parts = len(r.parts), append(r.parts, &row{name: name})
	}
	return r.parts[at]
}

func (r *row) add(s step, onChain bool) {
	r.steps++
	if s.batch > r.lastBatch {
		r.batches, r.lastBatch = r.batches+1, s.batch
	}
	if !s.overhead {
		r.total += s.time
	}
	if onChain {
		r.chain += s.time
	}
}

// summarise sums the whole job, each phase, and each kind of step in it.
func summarise(steps []step) *row {
	job, onChain := &row{name: "the whole job"}, longestChain(steps)
	for i, s := range steps {
		phase := job.part(s.phase)
		for _, r := range []*row{job, phase, phase.part(s.what)} {
			r.add(s, onChain[i])
		}
	}
	return job
}

func printSummary(w io.Writer, steps []step) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\tbatches\tsteps\ttotal s\tchain s\ttotal/chain")
	show := func(indent string, r *row) {
		fmt.Fprintf(table, "%s%s\t%d\t%d\t%.3f\t%.3f\t%.1f\n", indent, r.name, r.batches, r.steps,
			r.total.Seconds(), r.chain.Seconds(), float64(r.total)/float64(r.chain))
	}
	job := summarise(steps)
	for _, phase := range job.parts {
		show("", phase)
		for _, kind := range phase.parts {
			if kind.chain >= time.Millisecond/2 {
				show("  ", kind)
			}
		}
	}
	show("", job)
	return table.Flush()
}

func stepsAsCSV(steps []step) []byte {
	rows := [][]string{{"step", "phase", "what", "batch", "microseconds", "waited_for", "on_longest_chain"}}
	onChain := longestChain(steps)
	for i, s := range steps {
		rows = append(rows, []string{
			fmt.Sprint(i), s.phase, s.what, fmt.Sprint(s.batch), fmt.Sprint(s.time.Microseconds()),
			strings.Trim(fmt.Sprint(s.waitedFor), "[]"), fmt.Sprint(onChain[i]),
		})
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // a buffer takes all
	return text.Bytes()
}
