package terminal

import (
	"fmt"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostCatches bounds the ranges, and the risks, that a check prints.
const mostCatches = 30

// coverage says how many activities each range and risk caught, and what is left with no uncertainty.
func coverage(s *screen, c *pb.Coverage) {
	catches(s, "Range", c.GetRanges(), "take no time, fall to a later range, or have no estimate to correlate")
	catches(s, "Risk", c.GetRisks(), "gain no time from it")
	if n := c.GetByProfile(); n > 0 {
		s.fact("Profile", phrase.Count(n, "activity", "activities"))
	}
	if n := int(c.GetWithout()); n > 0 && c.GetUncertain() > 0 {
		examples := strings.Join(c.GetWithoutExamples(), ", ")
		if more := n - len(c.GetWithoutExamples()); more > 0 {
			examples += fmt.Sprintf(" and %d more", more)
		}
		s.fact("Certain", phrase.Count(n, "activity has", "activities have")+" no uncertainty: "+examples)
	}
}

func catches(s *screen, label string, list []*pb.Catch, whyNot string) {
	for k, c := range list {
		if k == mostCatches {
			s.fact("", andMore(len(list)-k)+": --json lists them.")
			break
		}
		text := c.GetId() + ": " + phrase.Count(c.GetActivities(), "activity", "activities")
		if c.GetCorrelation() > 0 {
			text += fmt.Sprintf(", correlation %g", c.GetCorrelation())
		}
		if others := c.GetMatched() - c.GetActivities(); others > 0 {
			text += fmt.Sprintf(" (%d more match, but %s)", others, whyNot)
		}
		s.fact(label, text)
	}
}
