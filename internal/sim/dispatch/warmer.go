package dispatch

const (
	warmBlock = 64
	// cachedSteps is how many steps stay in a processor's second cache from one replication to the next.
	cachedSteps = 1 << 14
)

// A warmer reads steps into the cache a block at a time. Files list an activity near its successors,
// and memory answers many reads at once almost as soon as one.
type warmer struct {
	warm []bool // by block, in this replication
	sum  int32  // keeps the compiler from dropping the reads
}

func (w *warmer) reset(steps int) {
	w.warm = sized(w.warm, steps/warmBlock+1)
	for block := range w.warm {
		w.warm[block] = steps <= cachedSteps
	}
}

// fetch reads the activity's block, and the next, where many of that block's successors lie.
func (w *warmer) fetch(steps []step, activity int32) {
	block := int(activity / warmBlock)
	w.warm[block] = true
	sum := w.sum
	for a := block * warmBlock; a < min(len(steps), (block+2)*warmBlock); a++ {
		sum += steps[a].unmet
	}
	w.sum = sum
}
