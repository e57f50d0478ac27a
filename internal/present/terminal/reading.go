package terminal

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// WriteReadings prints how spreadsheets were understood, if any were.
func WriteReadings(w io.Writer, readings []*pb.Reading) error {
	if len(readings) == 0 {
		return nil
	}
	s := &screen{}
	s.readings(readings)
	return s.writeTo(w)
}

func (s *screen) readings(readings []*pb.Reading) {
	for _, r := range readings {
		s.gap()
		s.fact("Read", r.GetFile())
		for _, t := range r.GetTables() {
			s.tableReading(t)
		}
		if len(r.GetDoubts()) == 0 {
			s.fact("Found", phrase.Count(r.GetLinks(), "link", "links")+" and "+phrase.Count(r.GetEstimates(), "estimate with a range", "estimates with a range"))
		}
		for _, o := range r.GetLeftOut() {
			s.fact("Left out", diag.Sentence(o.GetReason(), int(o.GetCount()), o.GetExamples()))
		}
	}
}

func (s *screen) tableReading(t *pb.TableReading) {
	const headerWidth, mostColumns = 24, 60
	title := phrase.Count(t.GetRows(), "row", "rows") + " of " + t.GetKind()
	if t.GetSheet() != "" {
		title += fmt.Sprintf(" in sheet %q", t.GetSheet())
	}
	if t.GetHeaderRow() > 0 {
		title += fmt.Sprintf(", under the header in row %d", t.GetHeaderRow())
	}
	s.fact("Table", title)
	columns, width := t.GetColumns()[:min(len(t.GetColumns()), mostColumns)], 0
	for _, c := range columns {
		width = max(width, min(uniseg.StringWidth(Printable(c.GetHeader())), headerWidth))
	}
	for _, c := range columns {
		header := Clip(Printable(c.GetHeader()), headerWidth)
		margin := fmt.Sprintf("%*s%-3s%s%s  ", labelWidth, "", c.GetLetter(), header, padding(header, width))
		first := len(s.lines)
		s.paragraph(strings.Repeat(" ", uniseg.StringWidth(margin)), roleOf(c))
		s.lines[first] = margin + strings.TrimLeft(s.lines[first], " ")
	}
	if more := len(t.GetColumns()) - len(columns); more > 0 {
		s.fact("", andMore(more)+": --json lists them.")
	}
}

func roleOf(c *pb.ColumnReading) string {
	role := cmp.Or(strings.ReplaceAll(c.GetRole(), "_", " "), "left out")
	if c.GetUnit() != "" {
		role += " (" + c.GetUnit() + ")"
	}
	switch {
	case c.GetBasis() == pb.ColumnReading_CELLS:
		role += ", a guess"
	case c.GetBasis() == pb.ColumnReading_OPTION:
		role += ", by --columns"
	}
	if c.GetReason() != "" {
		role += ": " + c.GetReason()
	}
	return role
}
