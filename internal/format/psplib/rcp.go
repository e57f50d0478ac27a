package psplib

import (
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/portfolio/validate"
)

const blanks = " \t\r\n"

// IsRCP reports whether the text looks like a Patterson file: whole numbers and nothing else.
func IsRCP(text string) bool {
	head := strings.Trim(text[:min(len(text), 256)], blanks)
	return head != "" && strings.Trim(head, "0123456789"+blanks) == ""
}

// numbers reads whole numbers one after another. After an error it yields zeros.
type numbers struct {
	file, rest string
	line       int
	err        error
}

func (n *numbers) word() string {
	trimmed := strings.TrimLeft(n.rest, blanks)
	n.line += strings.Count(n.rest[:len(n.rest)-len(trimmed)], "\n")
	end := strings.IndexAny(trimmed, blanks)
	if end < 0 {
		end = len(trimmed)
	}
	n.rest = trimmed[end:]
	return trimmed[:end]
}

func (n *numbers) next() int {
	if n.err != nil {
		return 0
	}
	word := n.word()
	x, err := strconv.Atoi(word)
	if word == "" {
		n.err = faultAt(n.file, n.line, "the numbers end before the last job: the file is cut off")
	} else if err != nil || x < 0 {
		n.err = faultAt(n.file, n.line, "expected a whole number from 0 up, but found %.40q", word)
		return 0
	}
	return x
}

// count reads how many items follow, given how many there were before.
func (n *numbers) count(plural string, before, most int) int {
	x := n.next()
	if x > most-before {
		n.err = faultAt(n.file, n.line, "the %s are past the limit of %d", plural, most)
		return 0
	}
	return x
}

func (n *numbers) list(count int) (list []int) {
	for len(list) < count && n.err == nil {
		list = append(list, n.next())
	}
	return list
}

// ReadRCP reads a Patterson file: the numbers of jobs and resources, the levels, and for each job
// its duration, its demands, and its successors after their count. Line breaks mean nothing.
func ReadRCP(file, text string) (*draft.Draft, error) {
	n := &numbers{file: file, rest: text, line: 1}
	count := n.count("activities", -2, validate.MostActivities)
	levels := n.list(n.count("resources", 0, validate.MostResources))
	var jobs []job
	for links := 0; len(jobs) < count && n.err == nil; {
		j := job{duration: n.next()}
		j.line = n.line
		j.demands = n.list(len(levels))
		j.successors = n.list(n.count("links", links, validate.MostLinks))
		jobs, links = append(jobs, j), links+len(j.successors)
	}
	if n.err != nil {
		return nil, n.err
	}
	if word := n.word(); word != "" {
		return nil, faultAt(file, n.line, "%.40q follows the last of the %d jobs", word, count)
	}
	return portfolio(file, levels, jobs)
}
