package dispatch

import (
	"math"
	"math/bits"
)

// queues serves the resources that the ready set does not sieve: any number of them, at any
// levels. An activity that finds one of them short leaves the ready set to queue for it, and costs
// nothing until there is enough of it.
type queues struct {
	resources []queue
	claims    []claim // by activity, then resource
	trees     []int64
	ranks     []int32
	// called holds resources whose queues may have a member that now fits, keyed by a rank that is
	// at most that member's.
	called heap
}

type queue struct {
	free  int64
	least int64 // the root of the tree, kept beside free
	// The resource's users, by priority, are the leaves of a binary tree. Each node has the least
	// demand of those below it that are queueing.
	tree   []int64
	ranks  []int32 // by leaf
	leaf   int32   // the one that was called
	called int32   // its live key in the heap, or noRank
	users  int32
}

// A claim is an activity's demand on one of these resources.
type claim struct {
	resource, leaf int32
	grains         int64
}

const absent = math.MaxInt64

// prepare lays out the trees, once the claims are listed. claimsOf gives those of a rank.
func (q *queues) prepare(resources int, activities int32, claimsOf func(rank int32) []claim) {
	q.resources, q.called = zeroed(q.resources, resources), sized(q.called, len(q.claims))
	if len(q.claims) == 0 {
		return
	}
	for _, c := range q.claims {
		q.resources[c.resource].users++
	}
	leaves := func(users int32) int { return 1 << bits.Len32(uint32(max(1, users)-1)) }
	total := 0
	for s := range q.resources {
		total += leaves(q.resources[s].users)
	}
	q.trees, q.ranks = sized(q.trees, 2*total), sized(q.ranks, total)
	for i := range q.trees {
		q.trees[i] = absent
	}
	at := 0
	for s := range q.resources {
		n := leaves(q.resources[s].users)
		q.resources[s] = queue{least: absent, tree: q.trees[2*at:][:2*n], ranks: q.ranks[at:][:n]}
		at += n
	}
	for rank := range activities {
		claims := claimsOf(rank)
		for k := range claims {
			r := &q.resources[claims[k].resource]
			claims[k].leaf, r.ranks[r.users] = r.users, rank
			r.users++
		}
	}
}

// reset frees all resources. A replication leaves the queues themselves empty.
func (q *queues) reset(levels []int64) {
	if q.called = q.called[:0]; len(q.claims) > 0 {
		for s := range q.resources {
			q.resources[s].free, q.resources[s].called = levels[s], noRank
		}
	}
}

// admit reports whether the claims fit. If not, the activity joins the queue of one that does not.
func (q *queues) admit(claims []claim) bool {
	for _, c := range claims {
		if r := &q.resources[c.resource]; c.grains > r.free {
			for at := len(r.ranks) + int(c.leaf); at > 0 && r.tree[at] > c.grains; at /= 2 {
				r.tree[at] = c.grains
			}
			r.least = r.tree[1]
			return false
		}
	}
	return true
}

func (q *queues) take(claims []claim) {
	for _, c := range claims {
		q.resources[c.resource].free -= c.grains
	}
}

func (q *queues) giveBack(claims []claim) {
	for _, c := range claims {
		q.resources[c.resource].free += c.grains
		q.call(c.resource)
	}
}

// call notes the first in the resource's queue for whom there is enough.
func (q *queues) call(resource int32) {
	if r := &q.resources[resource]; r.least <= r.free {
		if leaf := r.front(); r.ranks[leaf] < r.called {
			r.leaf, r.called = int32(leaf), r.ranks[leaf]
			q.called.push(int64(r.called), resource)
		}
	}
}

// front returns the first leaf that fits. There must be one.
func (r *queue) front() int {
	at := 1
	for at < len(r.ranks) {
		at = 2*at + int(flag(r.tree[2*at] > r.free))
	}
	return at - len(r.ranks)
}

// recall takes out of its queue the first activity for which there is now enough, if its rank is
// below the limit, and returns that rank; or else noRank.
func (q *queues) recall(limit int32) int32 {
	for len(q.called) > 0 && q.called[0].key < int64(limit) {
		top := q.called[0]
		r := &q.resources[top.item]
		if int64(r.called) != top.key {
			q.called.pop()
			continue
		}
		rank, at := r.called, len(r.ranks)+int(r.leaf)
		if r.tree[at] > r.free { // it has had its turn, or others have taken what it needs
			q.called.pop()
			r.called = noRank
			q.call(top.item)
			continue
		}
		// The call stays, so that whoever follows in this queue is looked for afterwards.
		for least := int64(absent); at > 0 && r.tree[at] != least; at /= 2 {
			r.tree[at], least = least, min(least, r.tree[at^1])
		}
		r.least = r.tree[1]
		return rank
	}
	return noRank
}
