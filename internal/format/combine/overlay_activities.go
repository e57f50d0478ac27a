package combine

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func (s *settler) layActivities(overlay *draft.Draft) {
	finder, seen := s.newFinder(), map[int]bool{}
	known := finder.known
	for k, change := range overlay.Portfolio.GetActivities() {
		origin := overlay.Origin("activities", k)
		i, ok := finder.find(change, overlay.Spreadsheet && !origin.Exported)
		switch {
		case !ok && origin.Exported:
			s.notes.Add("activities of the workbook are no longer in the schedule", change.GetId())
		case !ok && s.Faults.More > 0:
			s.Faults.More++
		case !ok:
			s.Faults.Add(placeIn(overlay, "activities", k, change.GetId()), "the schedule has no such activity%s", diag.Hint(change.GetId(), known.IDs))
		case seen[i]:
			s.Faults.Add(placeIn(overlay, "activities", k, change.GetId()), "the id is repeated")
		default:
			seen[i], origin.Loose = true, true
			a := s.Portfolio.GetActivities()[i]
			fields := origin.Given &^ draft.FieldsOf(a, "id")
			if overlay.Spreadsheet {
				fields = s.editedFields(a, change, origin, known)
			}
			s.cutToRemaining(a, change, origin, overlay.Spreadsheet)
			if fields &^= draft.FieldsOf(a, "tags"); len(change.GetTags()) > 0 {
				a.Tags = joinTags(a.GetTags(), change.GetTags(), origin.Exported)
			}
			if fields != 0 {
				s.SetOrigin("activities", i, origin)
				s.layActivity(i, change, fields)
			}
		}
	}
}

// editedFields returns the fields of a spreadsheet's row that are to change the activity.
func (s *settler) editedFields(a, row *pb.Activity, origin draft.Origin, known *draft.Names) draft.Fields {
	duration, demands := draft.FieldsOf(a, "duration"), draft.FieldsOf(a, "demands")
	fields := origin.Given & draft.FieldsOf(a, "duration", "demands", "rate", "modes", "project", "cost", "priority", "deadline", "deadline_date", "confidence")
	if origin.Exported && origin.Unedited&demands == 0 { // the user has emptied the cell
		fields |= demands
	}
	if priority := draft.FieldsOf(a, "priority"); origin.Exported && origin.Unedited&priority == 0 && strings.Contains(origin.Mark, " o") {
		fields |= priority
	}
	if len(row.GetPredecessors()) > 0 && !sameLinks(a.GetPredecessors(), row.GetPredecessors(), known) {
		s.notes.Add("activities have other links in the spreadsheet; the schedule's own are kept", a.GetId())
	}
	fields &^= origin.Unedited & draft.FieldsOf(a, "project", "cost", "priority")
	if release := draft.FieldsOf(a, "release", "release_date"); !origin.Exported {
		fields |= origin.Given & release
	} else if row.GetRelease() != a.GetRelease() || row.GetReleaseDate() != a.GetReleaseDate() {
		s.notes.Add("activities have another release in the workbook; the schedule's own is kept", a.GetId())
	}
	if origin.Exported && a.GetActualStartDate() != "" && row.GetActualStartDate() == "" {
		s.notes.Add("activities began after the workbook was written; what the schedule says remains of them is kept", a.GetId())
		return fields &^ draft.FieldsOf(a, "duration", "demands", "rate", "modes", "cost")
	}
	stale := origin.Unedited & demands
	isFixed := func(d *pb.Distribution) bool { return portfolio.LawOf(d).Family == sample.Fixed }
	if isFixed(row.GetDuration()) {
		stale |= origin.Unedited & duration
	}
	if fields&^stale&duration != 0 && a.GetActualFinishDate() == "" && hasMovedOn(a, row, origin) {
		s.notes.Add("activities have an estimate in the workbook that was made before their duration changed in the schedule; the estimate is used",
			fmt.Sprintf("%s is now %.4g days", a.GetId(), central(a.GetDuration())))
	}
	if row.GetRate().GetWork() == nil && len(row.GetModes()) == 0 &&
		(stale&duration != 0 && !sameMean(a.GetDuration(), row.GetDuration()) || stale&demands != 0 && !maps.Equal(a.GetDemands(), row.GetDemands())) {
		s.notes.Add("activities"+leftBehind, a.GetId())
	}
	return fields &^ stale
}

func sameMean(x, y *pb.Distribution) bool {
	a, b := portfolio.LawOf(x).Mean(), portfolio.LawOf(y).Mean()
	return math.Abs(a-b) <= 1e-11*a
}

func sameLinks(own, typed []*pb.Link, known *draft.Names) bool {
	return slices.EqualFunc(own, typed, func(x, y *pb.Link) bool {
		return x.GetId() == known.ID(y.GetId()) && max(x.GetType(), pb.Link_FS) == max(y.GetType(), pb.Link_FS) && x.GetLag() == y.GetLag()
	})
}

func (s *settler) layActivity(i int, change *pb.Activity, fields draft.Fields) {
	a := s.Portfolio.GetActivities()[i]
	has := func(name protoreflect.Name) bool { return fields&draft.FieldsOf(a, name) != 0 }
	without := func(names ...protoreflect.Name) { fields &^= draft.FieldsOf(a, names...) }
	switch {
	case a.GetActualFinishDate() != "":
		if has("duration") && !proto.Equal(a.GetDuration(), change.GetDuration()) || has("cost") && !proto.Equal(a.GetCost(), change.GetCost()) {
			s.notes.Add("activities are finished, so their estimates in the overlay are not used", a.GetId())
		}
		without("duration", "demands", "rate", "modes", "cost")
	case a.GetActualStartDate() != "" && (has("rate") && a.GetRate() == nil || has("modes") && len(a.GetModes()) == 0):
		s.notes.Add("activities are under way and keep their crews", a.GetId())
		without("rate", "modes")
	}
	if has("rate") || has("modes") || has("duration") && !proto.Equal(a.GetDuration(), change.GetDuration()) {
		adjust.KeepStoredDuration(a, a.GetDuration())
	}
	switch {
	case has("modes"):
		a.Duration, a.Demands, a.Rate = nil, nil, nil
	case len(a.GetModes()) > 0 && (has("duration") || has("rate") || has("demands")):
		if !has("rate") && (!has("duration") || !has("demands")) {
			s.fault("activities", i, a.GetId(), "has modes, so an overlay must give modes, or both a duration and resources")
			return
		}
		a.Modes = nil
	case a.GetDuration() == nil && a.GetRate() != nil && has("duration"):
		if !has("demands") {
			s.fault("activities", i, a.GetId(), "has a rate, so an overlay must give its work, or both a duration and resources")
			return
		}
		a.Rate = nil
	}
	if has("rate") && a.GetRate() != nil {
		draft.Populated(change.GetRate()).Copy(a.GetRate(), change.GetRate())
		without("rate")
	}
	withRivals(a, fields).Copy(a, change)
}

// A finder finds the activity that a row of an overlay is about.
type finder struct {
	*settler
	known *draft.Names
	rows  map[string]int // by the row number that MS Project shows as the ID
}

func (s *settler) newFinder() finder {
	f := finder{s, draft.NamesOf(s.Portfolio.GetActivities()), map[string]int{}}
	for i, a := range s.Portfolio.GetActivities() {
		if row, ok := a.GetTags()[importer.RowTag]; ok {
			f.rows[row] = i
		}
	}
	return f
}

// find goes by the id. A planner's own table may have MS Project's row numbers instead, since those
// are what it shows: there, a name beside the id decides.
func (f finder) find(change *pb.Activity, isTyped bool) (int, bool) {
	all := f.Portfolio.GetActivities()
	i, ok := f.known.Find(change.GetId())
	if !isTyped {
		return i, ok
	}
	isNamed := func(i int) bool {
		return strings.EqualFold(strings.Join(strings.Fields(all[i].GetName()), " "), strings.Join(strings.Fields(change.GetName()), " "))
	}
	row, isRow := f.rows[change.GetId()]
	byName, hasName := f.known.Find(change.GetName())
	switch named := change.GetName() != ""; {
	case named && ok && isNamed(i), ok && !named && (!isRow || row == i):
	case named && isRow && isNamed(row), !named && isRow && !ok:
		f.notes.Add("rows of the overlay have MS Project's row number for an id, and are matched by it", fmt.Sprintf("%s is %s", change.GetId(), all[row].GetName()))
		return row, true
	case named && hasName && isNamed(byName):
		f.notes.Add("rows of the overlay have the name of one activity and not its id, and are matched by the name", change.GetId()+" "+change.GetName())
		return byName, true
	case ok && isRow && row != i:
		f.notes.Add("rows of the overlay are matched by MS Project's Unique ID, which is not the ID that it shows; add a column of names to be sure",
			fmt.Sprintf("%s is %s, not %s", change.GetId(), all[i].GetName(), all[row].GetName()))
	case ok && all[i].GetName() != "":
		f.notes.Add("activities have another name in the overlay, and are matched by their id", fmt.Sprintf("%s is %s", change.GetId(), all[i].GetName()))
	}
	return i, ok
}

// central returns the value that an estimate is made around.
func central(d *pb.Distribution) float64 {
	if d != nil && d.Likely != nil {
		return d.GetLikely()
	}
	return portfolio.LawOf(d).Mean()
}

// cutToRemaining scales an estimate of all of an activity that is under way down to what the schedule
// says remains. It is of all if its header says so, or if it is about the whole duration and well
// above what remains.
func (s *settler) cutToRemaining(a, row *pb.Activity, origin draft.Origin, isSheet bool) {
	const (
		sameWhole = 0.15 // the share by which an estimate may differ from the whole duration
		wellAbove = 1.5  // times what remains
	)
	if a.GetActualStartDate() == "" || a.GetActualFinishDate() != "" || a.GetDuration() == nil || row.GetDuration() == nil || origin.Exported || origin.Remaining {
		return
	}
	remaining, estimate := central(a.GetDuration()), central(row.GetDuration())
	isWhole := func(whole float64) bool { return math.Abs(estimate-whole) <= sameWhole*whole }
	switch above := estimate > wellAbove*remaining; {
	case estimate <= remaining:
	case isSheet && (origin.Whole || above && (isWhole(a.GetBaseline().GetDuration()) || isWhole(s.daysWorked(a)+remaining))):
		row.Duration = adjust.Scaled(row.GetDuration(), remaining/estimate)
		s.notes.Add("activities are under way and have an estimate of the whole work, which is scaled to what remains; head it \"remaining\" if it is of that",
			fmt.Sprintf("%s: %.4g of %.4g days", a.GetId(), remaining, estimate))
	case above:
		s.notes.Add("activities are under way, and their estimate is taken for what remains, though the schedule has much less left",
			fmt.Sprintf("%s: %.4g days, not %.4g", a.GetId(), estimate, remaining))
	}
}

// daysWorked returns roughly the working days from an activity's start to the data date.
func (s *settler) daysWorked(a *pb.Activity) float64 {
	began, err := worktime.Parse(a.GetActualStartDate())
	now, noDate := worktime.Parse(s.Portfolio.GetDataDate())
	if err != nil || noDate != nil {
		return 0
	}
	return float64(weekdays.Between(began, now)) / float64(weekdays.DayLength())
}

var weekdays = worktime.Office().Calendar()

// hasMovedOn reports whether the schedule's duration is no longer the one that an exported row was made from.
func hasMovedOn(a, row *pb.Activity, origin draft.Origin) bool {
	duration := draft.FieldsOf(a, "duration")
	switch d := row.GetDuration(); {
	case !origin.Exported || a.GetDuration() == nil || draft.Unchanged(a, origin.Mark)&duration != 0:
		return false
	case row.GetStored() != nil && row.Stored.Duration != nil: // the workbook was written with a spread
		then := row.GetStored().GetDuration()
		return !sameMean(a.GetDuration(), &pb.Distribution{Min: then, Max: then})
	case origin.Unedited&duration != 0:
		return central(a.GetDuration()) < d.GetMin() || central(a.GetDuration()) > d.GetMax()
	}
	return true
}

// joinTags adds an overlay's tags. Those of an exported workbook may be old, so they replace none.
func joinTags(own, added map[string]string, exported bool) map[string]string {
	if exported {
		own, added = added, own
	}
	all := make(map[string]string, len(own)+len(added))
	maps.Copy(all, own)
	maps.Copy(all, added)
	return all
}
