package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// leastShared is the share of the smaller portfolio's activities that two related ones have in
// common. It is low, since an update may replace much of a schedule.
const leastShared = 0.25

// related refuses a pair that cannot be two states of one portfolio. Planning tools give the same
// ids, such as A1000, in every file, so an activity with another name does not count as shared.
func (p pair) related() error {
	const place = "the two results"
	before, after := p.before.Result.GetPlan().GetActivities(), p.after.Result.GetPlan().GetActivities()
	if len(before) == 0 || len(after) == 0 {
		return diag.NewFault(place, "one has no plan, so it is not a whole result of a solving command")
	}
	earlier, sameID, shared := phrase.ByID(before), 0, 0
	for _, a := range after {
		id := a.GetId()
		if earlier[id] == nil {
			continue
		}
		sameID++
		if then, now := p.before.Activity(id), p.after.Activity(id); then == id || now == id || strings.EqualFold(then, now) {
			shared++
		}
	}
	switch {
	case float64(shared) < leastShared*float64(min(len(before), len(after))):
		var names string
		if shared < sameID {
			names = fmt.Sprintf(", and %d of those the same name", shared)
		}
		return diag.NewFault(place, "they are of unrelated portfolios; of their %d and %d activities, %d have the same id%s", len(before), len(after), sameID, names)
	case p.before.Dated() != p.after.Dated():
		return diag.NewFault(place, "one has dates and the other has none; give both portfolios a start date")
	}
	return nil
}

// warnings says what differs besides the portfolio, and what could not be compared.
func (p pair) warnings() (warnings []string) {
	warn := func(holds bool, format string, args ...any) {
		if holds {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	before, after := p.before.Result, p.after.Result
	warn(after.GetDataDate() != "" && after.GetDataDate() < before.GetDataDate(),
		"the new result has the earlier data date; name the older result first")
	then, now := before.GetNames().GetPortfolio(), after.GetNames().GetPortfolio()
	unconfirmed := len(before.GetNames().GetActivities()) == 0 || len(after.GetNames().GetActivities()) == 0
	warn(then != "" && now != "" && then != now && unconfirmed, "the portfolios have different names, %q and %q, and only their ids tie them together", then, now)
	warn(p.before.Task() != p.after.Task(), "the results answer different commands, %s and %s, so part of each change comes from that",
		strings.ToLower(p.before.Task().String()), strings.ToLower(p.after.Task().String()))
	differing := differingOptions(before.GetQuestion(), after.GetQuestion())
	warn(len(differing) > 0, "the results differ in %s, so part of each change comes from that", phrase.List(differing))
	warn(currenciesDiffer(before, after), "the costs are not compared, since they are in %s and %s", before.GetCosts().GetCurrency(), after.GetCosts().GetCurrency())
	warn(before.GetInterrupted() || after.GetInterrupted(), "a search was interrupted, so its plan may be worse than it could be")
	warn(before.GetExplanation() == nil || after.GetExplanation() == nil, "drivers are not compared; make both results with --explain")
	warn((before.GetWindows() == nil) != (after.GetWindows() == nil), "deliveries are not compared, since only one result has windows")
	return warnings
}

// differingOptions names the flags that change the model, and differ.
func differingOptions(before, after *pb.Question) (flags []string) {
	only := map[string]func(o *pb.Options) *pb.Options{
		"--spread": func(o *pb.Options) *pb.Options { return &pb.Options{Spread: o.GetSpread()} },
		"--uncertainty": func(o *pb.Options) *pb.Options {
			return &pb.Options{Uncertainty: o.GetUncertainty(), Profile: o.GetProfile()}
		},
		"--crews":     func(o *pb.Options) *pb.Options { return &pb.Options{Crews: o.GetCrews()} },
		"--unlimited": func(o *pb.Options) *pb.Options { return &pb.Options{Unlimited: o.GetUnlimited()} },
		"--mitigate": func(o *pb.Options) *pb.Options {
			return &pb.Options{Mitigate: slices.Sorted(slices.Values(o.GetMitigate()))}
		},
		"--overhead": func(o *pb.Options) *pb.Options { return &pb.Options{Overhead: o.Overhead} },
		"--penalty":  func(o *pb.Options) *pb.Options { return &pb.Options{Penalty: o.Penalty} },
		"--idle":     func(o *pb.Options) *pb.Options { return &pb.Options{Idle: o.Idle} },
	}
	then, now := cmp.Or(before.GetOptions(), &pb.Options{}), cmp.Or(after.GetOptions(), &pb.Options{})
	for flag, pick := range only {
		if !proto.Equal(pick(then), pick(now)) {
			flags = append(flags, flag)
		}
	}
	if before.GetConfidence() != after.GetConfidence() {
		flags = append(flags, "--confidence")
	}
	slices.Sort(flags)
	return flags
}
