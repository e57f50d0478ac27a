package psplib

import (
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/portfolio/validate"
)

// The titles of the tables.
const (
	linksTitle    = "PRECEDENCE RELATIONS:"
	requestsTitle = "REQUESTS/DURATIONS:"
	levelsTitle   = "RESOURCEAVAILABILITIES:"
)

// A table is a titled run of rows of whole numbers, closed by a line of asterisks.
type table struct {
	heading string
	rows    []row
	closed  bool
}

type row struct {
	line    int
	numbers []int
}

// IsSM reports whether the text looks like a PSPLIB file.
func IsSM(text string) bool {
	head := strings.ToUpper(strings.TrimSpace(text[:min(len(text), 4096)]))
	return strings.HasPrefix(head, "****") && strings.Contains(head, "BASEDATA") ||
		strings.Contains(head, "\nPRECEDENCE RELATIONS:")
}

// ReadSM reads a single-mode PSPLIB file.
func ReadSM(file, text string) (*draft.Draft, error) {
	tables, err := readTables(file, text)
	if err != nil {
		return nil, err
	}
	links, requests, levels := tables[linksTitle], tables[requestsTitle], tables[levelsTitle]
	if len(levels.rows) != 1 {
		return nil, diag.NewFault(file, "expected one row of resource availabilities, but found %d", len(levels.rows))
	}
	if strings.ContainsAny(levels.heading, "ND") {
		return nil, diag.NewFault(file, "has nonrenewable resources, which tstar does not model")
	}
	jobs := make([]job, len(links.rows))
	for k, r := range links.rows {
		switch n := r.numbers; {
		case len(n) < 3 || n[0] != k+1 || n[2] != len(n)-3:
			return nil, faultAt(file, r.line, "expected job %d, its number of modes, its number of successors and that many successors", k+1)
		case n[1] != 1:
			return nil, faultAt(file, r.line, "job %d has %d modes; only single-mode files are read", k+1, n[1])
		}
		jobs[k] = job{line: r.line, successors: r.numbers[3:]}
	}
	if len(requests.rows) != len(jobs) {
		return nil, diag.NewFault(file, "%d jobs have precedence relations, but %d have durations", len(jobs), len(requests.rows))
	}
	resources := len(levels.rows[0].numbers)
	for k, r := range requests.rows {
		if len(r.numbers) != 3+resources || r.numbers[0] != k+1 {
			return nil, faultAt(file, r.line, "expected job %d, its mode, its duration and %d requests", k+1, resources)
		}
		jobs[k].duration, jobs[k].demands = r.numbers[2], r.numbers[3:]
	}
	return portfolio(file, levels.rows[0].numbers, jobs)
}

func readTables(file, text string) (map[string]*table, error) {
	tables := map[string]*table{linksTitle: {}, requestsTitle: {}, levelsTitle: {}}
	var open *table
	number := 0
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	for line := range strings.Lines(text) {
		number++
		words := strings.Fields(line)
		switch {
		case len(words) == 0 || strings.HasPrefix(words[0], "--"):
		case open == nil:
			if open = tables[strings.ToUpper(strings.Join(words, " "))]; open != nil && open.closed {
				return nil, faultAt(file, number, "this table is repeated; give each instance its own file")
			}
		case words[0][0] == '*':
			open.closed, open = true, nil
		case open.heading == "" && len(open.rows) == 0 && words[0][0] > '9':
			open.heading = line
		case len(open.rows) >= validate.MostActivities+2:
			return nil, faultAt(file, number, "the activities are past the limit of %d", validate.MostActivities)
		default:
			r := row{number, make([]int, len(words))}
			for k, word := range words {
				var err error
				if r.numbers[k], err = strconv.Atoi(word); err != nil {
					return nil, faultAt(file, number, "expected a whole number, but found %.40q", word)
				}
			}
			open.rows = append(open.rows, r)
		}
	}
	for _, title := range []string{linksTitle, requestsTitle, levelsTitle} {
		if !tables[title].closed {
			return nil, diag.NewFault(file, "the table %s is missing or has no closing line of asterisks: the file is cut off", strings.TrimSuffix(title, ":"))
		}
	}
	return tables, nil
}
