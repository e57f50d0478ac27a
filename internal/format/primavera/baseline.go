package primavera

import (
	"cmp"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// readBaselines gives each activity what was first planned: the activity with its code in its
// project's baseline. As in P6, a project whose baseline is not at hand is compared with its own
// planned durations and dates.
func (r *reader) readBaselines() {
	type place struct{ project, code string }
	baselines, planned := r.chooseBaselines(), map[place]row{}
	if len(baselines) > 0 {
		for _, source := range r.rows("TASK") {
			planned[place{source.text("proj_id"), source.text("task_code")}] = source
		}
	}
	for _, t := range r.tasks {
		source := t.row
		if key, ok := baselines[t.project]; ok {
			source = planned[place{key, t.row.text("task_code")}]
		}
		b := &pb.Baseline{StartDate: source.isoDate("target_start_date"), FinishDate: source.isoEnd("target_end_date")}
		if b.StartDate > b.FinishDate && b.FinishDate != "" {
			b.StartDate = b.FinishDate // a finish milestone at the end of a day may start with the next
		}
		if seconds, ok := source.hours("target_drtn_hr_cnt"); ok && seconds >= 0 {
			b.Duration = new(t.calendar.Days(seconds))
		}
		if b.Duration != nil || b.StartDate != "" || b.FinishDate != "" {
			t.Baseline = b
		}
	}
}

// chooseBaselines returns the key of each project's baseline, where the file holds it: the one that
// the project names, or else the first that was made of it.
func (r *reader) chooseBaselines() map[*project]string {
	rows, firstOf := r.index("PROJECT", "proj_id"), map[string]string{}
	for _, source := range r.rows("PROJECT") {
		if key, original := source.text("proj_id"), source.text("orig_proj_id"); r.projectByID[key].baseline {
			firstOf[original] = cmp.Or(firstOf[original], key)
		}
	}
	chosen := map[*project]string{}
	for key, p := range r.projectByID {
		if named := p.row.text("sum_base_proj_id"); named != "" && rows[named].table != nil {
			chosen[p] = named
		} else if firstOf[key] != "" && key != "" {
			chosen[p] = firstOf[key]
		}
	}
	return chosen
}
