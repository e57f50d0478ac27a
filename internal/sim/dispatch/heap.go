package dispatch

// A heap is a binary heap with the least key first. Unlike container/heap, it does not allocate.
type heap []keyed

type keyed struct {
	key  int64
	item int32
}

func (h *heap) push(key int64, item int32) {
	*h = append(*h, keyed{})
	at := len(*h) - 1
	for ; at > 0 && (*h)[(at-1)/2].key > key; at = (at - 1) / 2 {
		(*h)[at] = (*h)[(at-1)/2]
	}
	(*h)[at] = keyed{key, item}
}

func (h *heap) pop() keyed {
	all := *h
	top, last, end := all[0], all[len(all)-1], len(all)-1
	at := 0
	for child := 1; child < end; child = 2*at + 1 {
		if all[child+1].key < all[child].key {
			child++
		}
		if all[child].key >= last.key {
			break
		}
		all[at], at = all[child], child
	}
	all[at], *h = last, all[:end]
	return top
}
