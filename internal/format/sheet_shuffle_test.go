package format

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var shuffles = flag.Int("shuffles", 300, "the sheets that TestShuffledSheetsSurvive tries")

// Cells and rows are swapped between sheets, which reaches further into the reader than changed bytes do.
func TestShuffledSheetsSurvive(t *testing.T) {
	sheets := [][]string{strings.Split(moneyOverlay, "\n"), strings.Split(outlineCSV, "\n")}
	for _, l := range layouts {
		sheets = append(sheets, strings.Split(l.file, "\n"))
	}
	rows := slices.Concat(sheets...)
	pool := append(strings.Split(strings.ReplaceAll(strings.Join(rows, ","), `"`, ""), ","), "   x", "-1", "1e9", "mode", "crew min", "unit", "remaining", "active", "no")
	answers := []map[string]string{nil, nil, {"blank": "heading"}, {"blank": "milestone"}, {"summaries": "yes"}, {"links": "rows"}, {"pairs": "range"}, {"sheets": "projects"}}
	random := rand.New(rand.NewPCG(5, 6))
	for range *shuffles {
		lines := slices.Clone(sheets[random.IntN(len(sheets))])
		for range 1 + random.IntN(4) {
			at := random.IntN(len(lines))
			switch cells := strings.Split(lines[at], ","); random.IntN(6) {
			case 0:
				lines = slices.Insert(lines, at, rows[random.IntN(len(rows))])
			case 1:
				lines = append(lines, sheets[random.IntN(len(sheets))]...)
			case 2:
				for k := range lines {
					lines[k] += "," + pool[random.IntN(len(pool))]
				}
			default:
				cells[random.IntN(len(cells))] = pool[random.IntN(len(pool))]
				lines[at] = strings.Join(cells, ",")
			}
		}
		sources, o := files("t.csv", strings.Join(lines, "\n")), ReadOptions{Assume: answers[random.IntN(len(answers))]}
		if random.IntN(4) == 0 {
			sources, o.With = files("m.yaml", tagged), sources
		}
		func() {
			defer func() {
				if p := recover(); p != nil {
					t.Errorf("%q under %v: %v", lines, o.Assume, p)
					panic(p)
				}
			}()
			survives(t, sources, o)
		}()
	}
}
