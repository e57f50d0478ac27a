package combine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// resourceNotes lists the beginnings of the notes about resources that a user can mend, each with what
// makes it true of one.
var resourceNotes = []struct {
	beginning string
	holds     func(*pb.Resource) bool
}{
	{draft.UnlistedResourcesNote, func(r *pb.Resource) bool {
		return r.GetCost() == 1 && r.GetDayRate() == 0 && r.Level == nil && r.MaxLevel == nil
	}},
	{"resources have no price, nor has any other", func(r *pb.Resource) bool { return r.GetCost() == 1 && r.GetDayRate() == 0 }},
	{"resources have no price, so more", func(r *pb.Resource) bool { return r.GetCost() == 0 && r.GetDayRate() == 0 }},
	{"resource limits ", func(r *pb.Resource) bool { return r.StoredLevel != nil }},
	{"resources have a limit below a single", func(r *pb.Resource) bool { return r.StoredLevel != nil }},
}

// dropMendedNotes removes the notes, stored by convert or made by an importer, whose cause the user has
// since mended in the file or in an overlay. One that is mended in part is told of those that remain.
func dropMendedNotes(p *pb.Portfolio) {
	linked := slices.ContainsFunc(p.GetActivities(), func(a *pb.Activity) bool { return len(a.GetPredecessors()) > 0 })
	for k, note := range p.GetNotes() {
		if strings.Contains(note, draft.NoLinksNote) && linked && !strings.Contains(note, ": in 1 case") { // unless it is about one of several files
			p.Notes[k] = ""
		}
		for _, n := range resourceNotes {
			if at := strings.Index(note, n.beginning); at >= 0 {
				p.Notes[k] = retold(note, at, p.GetResources(), n.holds)
			}
		}
	}
	p.Notes = slices.DeleteFunc(p.Notes, func(note string) bool { return note == "" })
}

// retold returns the note, whose remark begins at the given place, as it is true now; or "".
func retold(note string, at int, resources []*pb.Resource, holds func(*pb.Resource) bool) string {
	var ids []string
	for _, r := range resources {
		if holds(r) {
			ids = append(ids, r.GetId())
		}
	}
	var count int
	if _, err := fmt.Sscanf(note[:at], "%d ", &count); len(ids) > 0 && (err != nil || len(ids) >= count) {
		return note
	} else if len(ids) == 0 {
		return ""
	}
	remark, _, _ := strings.Cut(note[at:], " (")
	return diag.Sentence(remark, len(ids), ids)
}

// forgetOriginal clears the stored limit of each resource whose level was edited in a workbook that
// tstar wrote, and drops the workbook's notes on the columns of the sheet that it was made from.
func forgetOriginal(d *draft.Draft) {
	for k, r := range d.Portfolio.GetResources() {
		if origin := d.Origin("resources", k); origin.Exported && origin.Unedited&draft.FieldsOf(r, "level") == 0 {
			r.StoredLevel = nil
		}
	}
	for k, note := range d.Portfolio.GetNotes() {
		if d.Spreadsheet && d.Origin("notes", k).Line > 0 && (strings.Contains(note, draft.IgnoredColumnsNote) || strings.Contains(note, draft.TagColumnsNote)) {
			d.Portfolio.Notes[k] = ""
		}
	}
}
