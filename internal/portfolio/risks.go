package portfolio

// risksToSeconds converts the delays of risks from days. The model holds them in the default
// calendar's days, and each activity has the ratio of its own to those.
func (d *dater) risksToSeconds() {
	day := float64(d.usual.DayLength())
	for k := range d.Risks {
		d.Risks[k].Delay = d.Risks[k].Delay.Times(day)
	}
}
