package primavera

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
)

// A resource is also a role, for assignments that name no resource.
type resource struct {
	importer.Resource
	row      row
	material bool
	rates    []row
	hours    *importer.Calendar // those of the first activity that needs it
}

// readResources returns the resources or roles of a table, by their keys.
func (r *reader) readResources(table, rateTable, prefix string) map[string]*resource {
	byKey := map[string]*resource{}
	for _, source := range r.rows(table) {
		key, name := source.text(prefix+"_id"), source.text(prefix+"_name")
		if byKey[key] != nil {
			continue
		}
		res := &resource{row: source, material: table == "RSRC" && source.is("rsrc_type", "RT_Mat")}
		res.ID, res.Name = cmp.Or(source.text(prefix+"_short_name"), name, prefix+" "+source.label(prefix+"_id")), name
		r.AddResource(&res.Resource)
		byKey[key] = res
	}
	for _, rate := range r.rows(rateTable) {
		if res := byKey[rate.text(prefix+"_id")]; res != nil {
			res.rates = append(res.rates, rate)
		}
	}
	return byKey
}

// readRates gives a resource the price in force today, and its limits by date. The first rate also
// holds before its own date, which is usually just the day on which someone typed it.
func (r *reader) readRates(res *resource) {
	since := func(rate row) worktime.Instant {
		from, _ := rate.date("start_date")
		return from
	}
	rates := r.ratesOfMainShift(res)
	slices.SortStableFunc(rates, func(a, b row) int { return cmp.Compare(since(a), since(b)) })
	for k, rate := range rates {
		limit, _ := rate.number("max_qty_per_hr")
		if k == 0 || since(rate) <= r.Today {
			res.Price, _ = rate.number("cost_per_qty")
			res.Limit, res.Periods = limit, []importer.Period{{First: importer.FirstDay, Last: importer.LastDay, Units: limit}}
		} else if last := &res.Periods[len(res.Periods)-1]; limit != last.Units {
			day := worktime.DayOf(since(rate))
			last.Last, res.Periods = day-1, append(res.Periods, importer.Period{First: day, Last: importer.LastDay, Units: limit})
		}
	}
	if len(res.Periods) == 1 {
		res.Periods = nil
	}
}

// ratesOfMainShift returns a resource's rates. Where it has some for each shift, they are those of
// the shift in which most of its working hours fall.
func (r *reader) ratesOfMainShift(res *resource) []row {
	byShift := map[string][]row{}
	for _, rate := range res.rates {
		shift := rate.text("shift_period_id")
		byShift[shift] = append(byShift[shift], rate)
	}
	if len(byShift) < 2 {
		return res.rates
	}
	if r.shiftRows == nil {
		r.shiftRows = r.index("SHIFTPER", "shift_period_id")
	}
	begins := func(shift string) int64 {
		hour, _ := r.shiftRows[shift].hours("shift_start_hr_num")
		return hour
	}
	shifts := slices.SortedFunc(maps.Keys(byShift), func(a, b string) int { return cmp.Or(cmp.Compare(begins(a), begins(b)), cmp.Compare(a, b)) })
	main, most := shifts[0], int64(0)
	for k, shift := range shifts {
		worked := int64(0)
		for _, day := range res.hours.Pattern().Week {
			for _, part := range worktime.Both(day, importer.Shifts(begins(shift), begins(shifts[(k+1)%len(shifts)]))) {
				worked += part.To - part.From
			}
		}
		if worked > most {
			main, most = shift, worked
		}
	}
	r.Remarks.Add("resources have a limit and a price for each shift; those of the shift with most of their working hours are used",
		res.ID+" from "+worktime.Time(begins(main)).Format("15:04"))
	return byShift[main]
}
