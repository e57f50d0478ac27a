package draft

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const mostExamples = 5

// A Tally gathers what was assumed or ignored, for one note on each kind with a count and examples.
type Tally struct{ kinds []tallied }

type tallied struct {
	what     string
	count    int
	examples []string
}

// Add counts one case of what happened.
func (t *Tally) Add(what, example string) {
	k := slices.IndexFunc(t.kinds, func(kind tallied) bool { return kind.what == what })
	if k < 0 {
		k, t.kinds = len(t.kinds), append(t.kinds, tallied{what: what})
	}
	kind := &t.kinds[k]
	if kind.count++; kind.count <= mostExamples {
		kind.examples = append(kind.examples, fmt.Sprintf("%.60q", example))
	}
}

// Note adds the notes to the portfolio.
func (t *Tally) Note(p *pb.Portfolio) {
	for _, kind := range t.kinds {
		examples := strings.Join(kind.examples, ", ")
		if kind.count > mostExamples {
			examples += fmt.Sprintf(" and %d more", kind.count-mostExamples)
		}
		p.Notes = append(p.Notes, kind.what+": "+examples)
	}
}
