package validate

import (
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The limits on counts. docs/portfolio.md lists them for users.
const (
	MostInputBytes   = 256 << 20
	MostActivities   = 200_000
	MostLinks        = 2_000_000
	MostResources    = 5_000
	MostProjects     = 10_000
	MostRisks        = 10_000
	MostRiskPairs    = 1_000_000 // an activity named by a risk
	MostRanges       = 10_000
	MostModes        = 2_000_000
	MostDemands      = 5_000_000
	MostReplications = 1_000_000_000

	mostWhereTests = 100_000_000 // entries of all wheres × activities
	mostDeadlines  = 5_000
	mostModesOfOne = 1_000
	mostRisksOnOne = 1_000
	mostShapes     = 10_000 // each needs a table of its inverse distribution
	mostPoints     = 100
)

// The ranges of values.
const (
	mostTime       = 1e9
	mostUnits      = 1e9
	leastDemand    = 1e-9 // the model's quantum
	leastStep      = 1e-6
	mostCost       = 1e15
	mostFactor     = 1e3
	leastShape     = 0.01
	mostShape      = 1e4
	mostVariation  = 100 // of a lognormal law: deviation / mean
	mostExponent   = 10
	mostEffort     = 1e6
	mostSearchDays = 30
)

// formatVersion is the latest version of the portfolio format.
const formatVersion = 1

// Size checks only the format's version and the limits on counts. It is quick, and its memory
// grows only with the number of events.
func Size(p *pb.Portfolio) error {
	if v := p.GetFormatVersion(); v > formatVersion {
		return LaterVersion(v)
	}
	var faults diag.FaultList
	limit := func(place, what string, count, most int) {
		if count > most {
			faults.Add(place, "%d %s are past the limit of %d", count, what, most)
		}
	}
	limit("activities", "activities", len(p.GetActivities()), MostActivities)
	limit("resources", "resources", len(p.GetResources()), MostResources)
	limit("projects", "projects", len(p.GetProjects()), MostProjects)
	limit("risks", "risks", len(p.GetRisks()), MostRisks)
	limit("ranges", "ranges", len(p.GetRanges()), MostRanges)
	if err := faults.Err(); err != nil {
		return err
	}

	var links, modes, demands, pairs, deadlines, entries int
	endingAt := map[string]int{}
	for _, a := range p.GetActivities() {
		if a.GetToEvent() != "" {
			endingAt[a.GetToEvent()]++
		}
	}
	for _, a := range p.GetActivities() {
		links += len(a.GetPredecessors()) + endingAt[a.GetFromEvent()]
		modes += len(a.GetModes())
		if portfolio.HasDeadline(a) {
			deadlines++
		}
		demands += len(a.GetDemands())
		for _, mode := range a.GetModes() {
			demands += len(mode.GetDemands())
		}
	}
	for _, r := range p.GetRisks() {
		pairs, entries = pairs+len(r.GetActivities()), entries+len(r.GetWhere())
	}
	for _, r := range p.GetRanges() {
		entries += max(1, len(r.GetWhere()))
	}
	limit("ranges", "pairs of an activity and an entry of a where", entries*len(p.GetActivities()), mostWhereTests)
	limit("activities", "links, counting those that arrows imply,", links, MostLinks)
	limit("activities", "deadlines on activities", deadlines, mostDeadlines)
	limit("activities", "modes", modes, MostModes)
	limit("activities", "demands", demands, MostDemands)
	limit("risks", "pairs of a risk and an activity", pairs, MostRiskPairs)
	return faults.Err()
}

// LaterVersion returns the error for input in a version of the format that this build predates.
func LaterVersion(version uint32) error {
	return diag.NewFault("format_version", "version %d is later than this tstar reads (%d); upgrade tstar", version, formatVersion)
}
