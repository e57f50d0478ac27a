package main

import "github.com/mmcloughlin/avo/operand"

// waitersOf returns the address of the words of those who wait for a resource in a lane.
func (r *rounder) waitersOf(resource, lane register) gp {
	words := r.copied(resource)
	r.SHLL(operand.U8(4), words.As32())
	r.ADDQ(lane, words)
	r.IMULQ(r.own("waitersBytes"), words)
	r.ADDQ(r.own("waiters"), words)
	return words
}

// toLacking turns a resource into the address of its users' demands.
func (r *rounder) toLacking(resource gp) {
	r.IMULQ(r.own("lackingBytes"), resource)
	r.ADDQ(r.own("lacking"), resource)
}

// setBit sets a bit of the bitset at the address, and turns the bit's index into that of its word.
func (r *rounder) setBit(words register, index gp) {
	bit := r.GP64()
	r.MOVL(operand.U32(1), bit.As32())
	r.SHLXQ(index, bit, bit)
	r.SHRL(operand.U8(6), index.As32())
	r.ORQ(bit, memory{Base: words, Index: index, Scale: 8})
}

// fileWaiters undoes the starts that did not fit, and lets each such activity wait for the last
// resource that it lacks.
func (r *rounder) fileWaiters() {
	r.eachBit("file", r.copied(r.failed), func(lane gp) {
		event := r.ofLane("next", lane)
		r.vacate(lane, r.leafOf(event))
		r.withConstant("const_filingCost", func(c op) { r.SUBQ(c, r.own("credit")) })
		short, resources := r.GP64(), r.GP64()
		r.XORL(short.As32(), short.As32())
		r.XORL(resources.As32(), resources.As32())
		c, wanted := r.contenderOf(event), r.zero()
		r.eachShare("undo", lane, c, func(share register, block memory) {
			free := r.fetch(block)
			lacked := r.bits(free)
			r.VPADDD(memory{Base: share}, free, free)
			r.move(free, block)
			r.or(r.enough(free, block), wanted, wanted)
			r.TESTL(lacked.As32(), lacked.As32())
			r.CMOVQNE(share, short)
			r.CMOVQNE(lacked, resources)
		})
		r.callIf(wanted, lane, c)
		resource := resources
		r.TZCNTQ(resources, resource)
		demand, block := r.load32(memory{Base: short, Index: resource, Scale: 4}), r.load32(field(short, "blockShare_block"))
		stock, tooLittle := r.stockOf(lane), r.GP64()
		r.ADDQ(block, stock)
		place := memory{Base: stock, Index: resource, Scale: 4, Disp: r.vectorBytes()}
		r.LEAL(memory{Base: demand, Disp: -1}, tooLittle.As32())
		r.CMPL(tooLittle.As32(), place)
		r.CMOVLGT(place, tooLittle.As32())
		r.MOVL(tooLittle.As32(), place)

		r.SHRL(operand.U8(stockShift), block.As32())
		r.LEAQ(memory{Base: resource, Index: block, Scale: 8}, resource)
		sections, rank := r.waitersOf(resource, lane), r.rankOf(event)
		r.toLacking(resource)
		r.MOVL(demand.As32(), memory{Base: resource, Index: rank, Scale: 4})
		words := r.copied(r.own("sections"))
		r.LEAQ(memory{Base: sections, Index: words, Scale: 8}, words)
		r.setBit(words, rank)
		r.setBit(sections, rank)
	})
}

// callWaiters looks at each resource of which enough may have come back, and puts the first
// activity that has enough of it on the agenda, as ready now. When that activity is tried, its
// blocks are called again if enough is left. So each round's first event has no better one waiting.
func (r *rounder) callWaiters() {
	// The outer loops count on the stack, to leave the registers to the search.
	lanes, blocks, resources := r.AllocLocal(8), r.AllocLocal(8), r.AllocLocal(8)
	stockAt, blockAt := r.AllocLocal(8), r.AllocLocal(8)
	eachBit := func(name string, left memory, bits gp, body func(index gp)) {
		r.TESTQ(bits, bits)
		r.JEQ(label(name + "Done"))
		r.Label(name)
		index := r.GP64()
		r.TZCNTQ(bits, index)
		r.BLSRQ(bits, bits)
		r.MOVQ(bits, left)
		body(index)
		r.Label(name + "Next")
		r.MOVQ(left, bits)
		r.TESTQ(bits, bits)
		r.JNE(label(name))
		r.Label(name + "Done")
	}
	called := r.copied(r.own("calledLanes"))
	r.MOVQ(operand.U32(0), r.own("calledLanes"))
	eachBit("call", lanes, called, func(lane gp) {
		called := r.copied(r.ofLane("called", lane))
		r.MOVQ(operand.U32(0), r.ofLane("called", lane))
		eachBit("block", blocks, called, func(block gp) {
			r.MOVQ(block, blockAt)
			stock := r.stockOf(lane)
			r.SHLL(operand.U8(stockShift), block.As32())
			r.ADDQ(block, stock)
			r.MOVQ(stock, stockAt)
			enough := r.bits(r.enough(r.fetch(memory{Base: stock}), memory{Base: stock}))
			eachBit("resource", resources, enough, func(slot gp) {
				free, resource := r.copied(stockAt), r.copied(blockAt)
				r.LEAQ(memory{Base: free, Index: slot, Scale: 4}, free)
				r.LEAQ(memory{Base: slot, Index: resource, Scale: 8}, resource)
				event := r.takeFirst(lane, resource, free)
				r.SHLQ(operand.U8(leafBits), event)
				r.ORQ(r.ofLane("now", lane), event)
				changed := r.load64(r.changedEnd)
				r.addEvent(lane, event, changed)
				r.MOVQ(changed, r.changedEnd)
			})
		})
	})
}

// takeFirst removes the first activity that waits for the resource and has enough of it, and returns
// its rank. If there is none, it notes what is too little for all, and goes on to the next resource.
func (r *rounder) takeFirst(lane register, resource, free gp) gp {
	sections, demands := r.waitersOf(resource, lane), resource
	r.toLacking(demands)
	section, least := r.GP64(), r.GP64()
	r.XORL(section.As32(), section.As32())
	r.MOVL(operand.U32(1<<31), least.As32())
	word, rank, place := r.GP64(), r.GP64(), r.GP64()
	r.repeat("section", section, r.own("sections"), func() {
		r.eachBit("word", r.copied(memory{Base: sections, Index: section, Scale: 8}), func(index gp) {
			r.MOVQ(section, word)
			r.SHLL(operand.U8(6), word.As32())
			r.ADDQ(index, word)
			r.MOVQ(r.own("sections"), place)
			r.ADDQ(word, place)
			r.eachBit("waiter", r.copied(memory{Base: sections, Index: place, Scale: 8}), func(index gp) {
				r.MOVQ(word, rank)
				r.SHLL(operand.U8(6), rank.As32())
				r.ADDQ(index, rank)
				demand := r.load32(memory{Base: demands, Index: rank, Scale: 4})
				r.CMPL(demand.As32(), memory{Base: free})
				r.JLE(label("found"))
				r.CMPQ(demand, least)
				r.CMOVQLT(demand, least)
				r.withConstant("const_skippingCost", func(c op) { r.SUBQ(c, r.own("credit")) })
			})
		})
		r.INCQ(section)
	})
	r.DECL(least.As32())
	r.MOVL(least.As32(), memory{Base: free, Disp: r.vectorBytes()})
	r.JMP(label("resourceNext"))

	r.Label("found")
	bits, emptied := r.copied(memory{Base: sections, Index: place, Scale: 8}), r.GP64()
	r.BTRQ(rank, bits)
	r.MOVQ(bits, memory{Base: sections, Index: place, Scale: 8})
	r.XORL(emptied.As32(), emptied.As32())
	r.TESTQ(bits, bits)
	r.SETEQ(emptied.As8())
	r.SHLXQ(word, emptied, emptied)
	r.XORQ(emptied, memory{Base: sections, Index: section, Scale: 8})
	return rank
}
