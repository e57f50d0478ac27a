package model

// A Hold makes To wait for From, as an FS or SS link would.
type Hold struct {
	From, To int32
	Type     LinkType
	Lag      Tick
	// Calendar is the index in Model.Calendars of the one on which the lag runs, or 0 for From's own.
	Calendar int32
	// Anchor marks a hold that Model.Anchor made, and makes anew when the modes change.
	Anchor bool
}

// A Calendar is one of a dated portfolio's calendars, as holds need it.
type Calendar struct {
	ID    string
	Clock Clock
	Day   float64 // the ticks of work in one of its days
}

// HoldCalendar returns the calendar on which a hold's lag runs. Without dates, that is the axis.
func (m *Model) HoldCalendar(h Hold) Calendar {
	from := &m.Activities[h.From]
	switch {
	case len(m.Calendars) == 0:
		return Calendar{Clock: from.Clock, Day: m.Axis.perUnit}
	case h.Calendar == 0:
		return m.Calendars[from.Calendar]
	}
	return m.Calendars[h.Calendar]
}

// HoldLink returns the link that a hold stands for.
func (m *Model) HoldLink(h Hold) Link {
	l := Link{From: h.From, To: h.To, Type: h.Type, Lag: h.Lag}
	if h.Lag != 0 {
		l.Clock = m.HoldCalendar(h).Clock
	}
	return l
}
