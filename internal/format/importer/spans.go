package importer

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An Effort is work that takes its dates from other activities, such as supervision. It drives
// nothing and holds no resource, so only its cost is kept, as a span.
type Effort struct {
	ID, Name string
	Cost     float64 // what remains to be paid
	// It begins with the first of Starts and ends with the last of Finishes. Where either has no
	// activity, the one nearest to its own date stands in, or with no dates the first or last of all.
	Starts, Finishes []*pb.Activity
	Own              Dates
}

// mostTies bounds the memory that efforts over large parts of a schedule can take.
const mostTies = 4_000_000

// AddEffort keeps an effort that still has a cost.
func (s *Schedule) AddEffort(e Effort) {
	if e.Cost == 0 || s.ties > mostTies {
		return
	}
	if s.ties += len(e.Starts) + len(e.Finishes); s.ties > mostTies {
		s.Faults.Add(e.ID, "summaries and level-of-effort rows with costs cover activities past the limit of %d times", mostTies)
	}
	s.efforts = append(s.efforts, e)
}

// settleSpans prices each effort by the day, so that on the file's own dates it costs what the file says.
func (s *Schedule) settleSpans(own *ownSchedule, usual *Calendar) {
	if len(s.efforts) == 0 || s.options.RateAsCost {
		return
	}
	open := slices.DeleteFunc(slices.Clone(s.Activities), isFinished)
	byStart, byFinish := sortedBy(open, own.start), sortedBy(open, own.finish)
	ids := IDs{}
	for _, e := range s.efforts {
		if len(open) == 0 {
			s.Pay(e.Cost)
			continue
		}
		if !e.Own.Known() {
			e.Own = Dates{worktime.Earliest, worktime.Latest}
		}
		starts, finishes := e.Starts, slices.DeleteFunc(slices.Clone(e.Finishes), isFinished)
		if len(starts) == 0 {
			starts = nearest(byStart, own.start, e.Own.From)
		}
		if len(finishes) == 0 {
			finishes = nearest(byFinish, own.finish, e.Own.To)
		}
		first := slices.MinFunc(starts, comparing(own.start))
		last := slices.MaxFunc(finishes, comparing(own.finish))
		days := usual.Days(usual.Between(own.start(first), own.finish(last)))
		if days <= 0 || e.Cost < 0 {
			s.Charge(last, e.Cost)
			continue
		}
		span := &pb.Span{Id: ids.Claim(e.ID), Name: e.Name, DayCost: tidy(e.Cost / days), StartsWith: idsOf(starts), FinishesWith: idsOf(finishes)}
		if slices.Equal(span.StartsWith, span.FinishesWith) {
			span.Activities, span.StartsWith, span.FinishesWith = span.StartsWith, nil, nil
		}
		s.Spans = append(s.Spans, span)
	}
}

func isFinished(a *pb.Activity) bool { return a.GetActualFinishDate() != "" }

type dateOf func(*pb.Activity) worktime.Instant

func comparing(date dateOf) func(a, b *pb.Activity) int {
	return func(a, b *pb.Activity) int { return cmp.Compare(date(a), date(b)) }
}

func sortedBy(activities []*pb.Activity, date dateOf) []*pb.Activity {
	return slices.SortedStableFunc(slices.Values(activities), comparing(date))
}

// nearest returns, as a list of one, the activity whose date is nearest to t. They are sorted by it.
func nearest(sorted []*pb.Activity, date dateOf, t worktime.Instant) []*pb.Activity {
	at, _ := slices.BinarySearchFunc(sorted, t, func(a *pb.Activity, t worktime.Instant) int { return cmp.Compare(date(a), t) })
	if at == len(sorted) || at > 0 && t-date(sorted[at-1]) < date(sorted[at])-t {
		at--
	}
	return sorted[at : at+1]
}

func idsOf(activities []*pb.Activity) (ids []string) {
	seen := map[*pb.Activity]bool{}
	for _, a := range activities {
		if !seen[a] {
			seen[a], ids = true, append(ids, a.GetId())
		}
	}
	return ids
}
