package dispatch

// sweep serves plans in which no level binds. Then everything starts as soon as it is ready, and a
// replication is one pass of maxima and sums through the nodes.
type sweep struct {
	order []nodeID // every node after its predecessors; empty until it is needed
	unmet []int32
	stack []nodeID
}

func (s *sweep) prepare(plan *loaded, c *circuit, job *laneJob) bool {
	if len(s.order) == 0 {
		s.sort(c)
	}
	job.waiting, job.highBits = append(job.waiting[:0], s.order...), -1<<30
	return len(s.order) == len(c.nodes) && job.holds(plan)
}

// sort goes depth first, which stays within a project and so within the caches.
func (s *sweep) sort(c *circuit) {
	s.unmet = append(s.unmet[:0], c.inputs...)
	for root, inputs := range c.inputs {
		if inputs > 0 {
			continue
		}
		for s.stack = append(s.stack, idOf(int32(root))); len(s.stack) > 0; {
			last := len(s.stack) - 1
			s.order = append(s.order, s.stack[last])
			s.stack = c.meet(s.stack[last], s.unmet, s.stack[:last])
		}
	}
}

// sweep takes the waiting nodes in turn, and passes their times along their links.
func (job *laneJob) sweep() {
	var seen int32
	for _, id := range job.waiting {
		n, starts := &job.nodes[id.index()], job.row(job.at, id.index())
		until := job.row(job.until, id.index())[:len(starts)]
		for _, w := range within(job.wires, n.wires) {
			to := job.row(job.at, w.to.index())[:len(starts)]
			for lane, start := range starts {
				due := start + max(0, until[lane]&w.work+w.lag)
				to[lane], seen = max(to[lane], due), seen|due
			}
		}
		for lane, start := range starts {
			until[lane] += start
			seen |= until[lane]
		}
		for _, follower := range within(job.followers, n.followers) {
			to := job.row(job.at, follower.index())[:len(until)]
			for lane, end := range until {
				to[lane] = max(to[lane], end)
			}
		}
	}
	job.overflow = seen&job.highBits != 0
}
