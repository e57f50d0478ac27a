package dispatch

// read gives the first lanes of a moment, on the axis.
func (l *lockstep) read(t moment, out []Tick) {
	if l.wiring.idle(l.plan, t.node) {
		for lane := range out {
			out[lane] = l.plan.releases[t.node]
		}
		return
	}
	row := l.sweep.times[l.wiring.rowOf(t.node, t.atEnd).index()*l.kernels.width:][:len(out)]
	if t.clock == 0 {
		widen(row, out)
		return
	}
	table := &l.tables.byConversion[conversionToAxis(t.scale)]
	for lane, x := range row {
		out[lane] = table.convert(Tick(x))
	}
}

func (l *lockstep) starts(activity int32, out []Tick)   { l.read(l.wiring.starts[activity], out) }
func (l *lockstep) finishes(activity int32, out []Tick) { l.read(l.wiring.finishes[activity], out) }

func (l *lockstep) scopeFinish(scope int32, out []Tick) {
	l.read(moment{node: l.wiring.scopes[scope]}, out)
}

func (l *lockstep) durations(activity int32, out []Tick) {
	if clear(out); l.plan.takesTime[activity] {
		widen(l.sweep.work[int(activity)*l.kernels.width:], out)
	}
}

// axisRows returns the starts and the ends of work, as times on the axis. It reports false if they do
// not fit there.
func (l *lockstep) axisRows() (Rows, bool) {
	w := &l.wiring
	cells := int(w.activities) * l.kernels.width
	if !l.plan.model.Clocked {
		return Rows{Width: l.kernels.width, Starts: l.sweep.times[:cells], Ends: l.sweep.times[cells:][:cells]}, true
	}
	for !l.onAxis {
		if l.onAxis = l.runSteps(l.toAxis, l.toAxisTerms); !l.onAxis && !l.extendTables() {
			return Rows{}, false
		}
	}
	onAxis := l.sweep.times[w.rows()*l.kernels.width:]
	return Rows{Width: l.kernels.width, Starts: onAxis[:cells], Ends: onAxis[cells:][:cells], Work: l.sweep.work}, true
}

// listToAxis lists the steps that copy each activity's two rows to the axis, past the graph's own rows.
func (l *lockstep) listToAxis() {
	w := &l.wiring
	l.toAxis, l.toAxisTerms = l.toAxis[:0], l.toAxisTerms[:0]
	for _, a := range w.order {
		if a >= w.activities || !l.plan.takesTime[a] || !l.plan.model.Clocked {
			continue
		}
		for _, atEnd := range []bool{false, true} {
			from, at := w.rowOf(a, atEnd), len(l.toAxisTerms)
			l.toAxisTerms = append(l.toAxisTerms, term{row: from})
			l.toAxis = append(l.toAxis, sweepStep{row: from + rowID(w.rows()*rowUnit), node: a, terms: spanOf(l.toAxisTerms, at, at+1),
				conversion: conversionToAxis(scale{w.starts[a].clock, atEnd})})
		}
	}
}
