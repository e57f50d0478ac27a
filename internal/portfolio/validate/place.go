package validate

import (
	"fmt"
	"strconv"
)

// A place names a field, such as `activities[3] "dig".modes[1].duration`. It is a plain value that
// is spelt out only when there is a fault, so that valid input costs no allocation.
type place struct {
	id    string // of the item that the first step picks
	steps [4]step
	depth int
}

type step struct {
	name  string
	index int // −1 where the field is not a list
}

// at returns the place of an item in one of the portfolio's lists.
func at(list string, index int, id string) place { return place{id: id}.item(list, index) }

// top returns the place of a field of the portfolio or the options.
func top(name string) place { return place{}.field(name) }

func (p place) field(name string) place { return p.item(name, -1) }

func (p place) item(list string, index int) place {
	p.steps[p.depth] = step{list, index}
	p.depth++
	return p
}

func (p place) String() string {
	var text string
	for k, s := range p.steps[:p.depth] {
		if k > 0 {
			text += "."
		}
		text += s.name
		if s.index >= 0 {
			text += "[" + strconv.Itoa(s.index) + "]"
		}
		if k == 0 && p.id != "" {
			text += fmt.Sprintf(" %.80q", p.id)
		}
	}
	return text
}
