package sheet

import (
	"fmt"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostChoices bounds the answers that one doubt offers.
const mostChoices = 12

// doubt refuses the file until one of the choices is given. A question that the same flags settle is
// put only once.
func (r *reader) doubt(place, question string, choices ...*pb.Choice) {
	choices = choices[:min(len(choices), mostChoices)]
	var offers []string
	for _, c := range choices {
		offers = append(offers, fmt.Sprintf("%s (%s)", c.GetFlag(), c.GetLabel()))
	}
	if r.asked[choices[0].GetFlag()] {
		return
	}
	r.asked[choices[0].GetFlag()] = true
	r.reading.Doubts = append(r.reading.Doubts, &pb.Doubt{Place: place, Question: question, Choices: choices})
	r.Faults.Add(place, "%s; give %s", question, strings.Join(offers, " or "))
}

// doubt is about the row.
func (r record) doubt(question string, choices ...*pb.Choice) {
	r.reader.doubt(r.table.origin(r.row).String(), question, choices...)
}

// quoted returns a flag's value as a shell needs it. Double quotes serve on Windows too.
func quoted(value string) string {
	switch {
	case strings.ContainsAny(value, "\"$`!\\"):
		return "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
	case strings.ContainsAny(value, " '&()<>|;*?#~[]{}"):
		return `"` + value + `"`
	}
	return value
}

func assumeChoice(question, answer, label string) *pb.Choice {
	return &pb.Choice{Label: label, Flag: "--assume " + question + "=" + answer, Options: &pb.ReadOptions{Assume: map[string]string{question: answer}}}
}

func (r *reader) columnChoice(t *table, f field, column int) *pb.Choice {
	value := "@" + cells.ColumnName(column)
	if r.sheets > 1 && !strings.ContainsAny(t.sheet, `,="`) {
		value = "@" + t.sheet + ":" + value[1:]
	}
	label := fmt.Sprintf("%.40q", t.labels[column].text)
	if t.labels[column].text == "" {
		label = "no header"
	}
	return &pb.Choice{Label: label, Flag: "--columns " + quoted(nameOf(f)+"="+value), Options: &pb.ReadOptions{Columns: map[string]string{nameOf(f): value}}}
}

// An ambiguity is the error of a cell that has two readings.
type ambiguity struct {
	question string
	choices  []*pb.Choice
}

func (a *ambiguity) Error() string { return a.question }

var (
	errDecimalMark = &ambiguity{"could have a decimal mark or a thousands separator", []*pb.Choice{
		{Label: "1,234.5", Flag: "--decimal point", Options: &pb.ReadOptions{Decimal: "point"}},
		{Label: "1.234,5", Flag: "--decimal comma", Options: &pb.ReadOptions{Decimal: "comma"}},
	}}
	errDateOrder = &ambiguity{"could have the day or the month first", []*pb.Choice{
		{Label: "the day first", Flag: "--dates dmy", Options: &pb.ReadOptions{Dates: dayFirst}},
		{Label: "the month first", Flag: "--dates mdy", Options: &pb.ReadOptions{Dates: monthFirst}},
	}}
)
