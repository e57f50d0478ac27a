package diag

import (
	"fmt"
	"strings"
)

const examplesShown = 5

// Notes holds remarks in the order in which each was first made. The zero value is empty.
type Notes struct {
	remarks []string
	cases   map[string]*cases
}

type cases struct {
	count    int
	examples []string
}

// Add counts one case of a remark. The remark is a sentence that begins with a plural noun, which
// the count will stand before, and has no full stop.
func (n *Notes) Add(remark, example string) {
	c := n.cases[remark]
	if c == nil {
		if n.cases == nil {
			n.cases = map[string]*cases{}
		}
		c = &cases{}
		n.cases[remark], n.remarks = c, append(n.remarks, remark)
	}
	if c.count++; c.count <= examplesShown {
		c.examples = append(c.examples, example)
	}
}

// Lines returns one sentence for each remark.
func (n *Notes) Lines() []string {
	var lines []string
	for _, remark := range n.remarks {
		lines = append(lines, Sentence(remark, n.cases[remark].count, n.cases[remark].examples))
	}
	return lines
}

// Sentence returns a remark with its count and its first few examples.
func Sentence(remark string, count int, examples []string) string {
	shown := strings.Join(examples[:min(len(examples), examplesShown)], ", ")
	switch {
	case count == 1:
		return fmt.Sprintf("in 1 case (%s), %s", shown, remark)
	case count > examplesShown:
		return fmt.Sprintf("%d %s (%s and %d more)", count, remark, shown, count-examplesShown)
	}
	return fmt.Sprintf("%d %s (%s)", count, remark, shown)
}

// A Remark is one of the notes, with its cases.
type Remark struct {
	Text     string
	Count    int
	Examples []string
}

// All yields the remarks in order.
func (n *Notes) All(yield func(Remark) bool) {
	for _, text := range n.remarks {
		if !yield(Remark{text, n.cases[text].count, n.cases[text].examples}) {
			return
		}
	}
}
