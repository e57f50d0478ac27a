package terminal

import (
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/rivo/uniseg"
)

const (
	screenWidth = 80
	labelWidth  = 10
	indent      = "  "
	// narrowestName is the width below which a table overflows rather than clip its names further.
	narrowestName = 12
)

// Printable replaces the characters that would move the cursor, drive the terminal or reorder the
// line, so that text from a file can be shown.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// A screen lays out text for a terminal. All text passes through Printable on its way in.
type screen struct{ lines []string }

// gap ends a block.
func (s *screen) gap() {
	if n := len(s.lines); n > 0 && s.lines[n-1] != "" {
		s.lines = append(s.lines, "")
	}
}

// paragraph wraps text after a label, under which further lines are indented.
func (s *screen) paragraph(label, text string) {
	hang := strings.Repeat(" ", len(label))
	line, empty := label, true
	for _, word := range words(Printable(text)) {
		if !empty && uniseg.StringWidth(line)+1+uniseg.StringWidth(word) > screenWidth {
			s.lines = append(s.lines, line)
			line, empty = hang, true
		}
		if !empty {
			line += " "
		}
		line, empty = line+word, false
	}
	s.lines = append(s.lines, line)
}

// words splits text where a line may break, which is not within a date such as 31 Mar 2027.
func words(text string) []string {
	var joined []string
	for fields := strings.Fields(text); len(fields) > 0; {
		n := 1
		if len(fields) >= 3 {
			if _, err := time.Parse("2 Jan", fields[0]+" "+fields[1]); err == nil {
				n = 3
			}
		}
		joined, fields = append(joined, strings.Join(fields[:n], " ")), fields[n:]
	}
	return joined
}

// fact writes text beside a label in the margin, unless there is no text.
func (s *screen) fact(label, text string) {
	if text != "" {
		s.paragraph(label+padding(label, labelWidth), text)
	}
}

// A table has names in its first column, set left, and figures in the others, set right.
type table struct {
	header []string
	rows   [][]string
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

// table draws at most so many rows. It leaves out the columns that are empty in all of them.
func (s *screen) table(t table, most int) {
	if len(t.rows) == 0 {
		return
	}
	shown := t.rows
	if len(shown) > most {
		shown = shown[:most-1]
	}
	widths, room := make([]int, len(t.header)), screenWidth-len(indent)
	for c, title := range t.header {
		for _, row := range shown {
			if row[c] = Printable(row[c]); row[c] != "" {
				widths[c] = max(widths[c], uniseg.StringWidth(row[c]), uniseg.StringWidth(title))
			}
		}
		if c > 0 && widths[c] > 0 {
			room -= widths[c] + 2
		}
	}
	widths[0] = min(widths[0], max(room, narrowestName))
	s.gap()
	for _, row := range append([][]string{t.header}, shown...) {
		name := Clip(row[0], widths[0])
		line := indent + name + padding(name, widths[0])
		for c := 1; c < len(row); c++ {
			if widths[c] > 0 {
				line += "  " + padding(row[c], widths[c]) + row[c]
			}
		}
		s.lines = append(s.lines, strings.TrimRight(line, " "))
	}
	if hidden := len(t.rows) - len(shown); hidden > 0 {
		s.lines = append(s.lines, indent+andMore(hidden))
	}
	s.gap()
}

func padding(text string, width int) string {
	return strings.Repeat(" ", max(0, width-uniseg.StringWidth(text)))
}

// Clip shortens text to a width on the screen.
func Clip(text string, width int) string {
	if uniseg.StringWidth(text) <= width {
		return text
	}
	var kept strings.Builder
	for letters := uniseg.NewGraphemes(text); letters.Next(); {
		if width -= letters.Width(); width < 1 {
			break
		}
		kept.WriteString(letters.Str())
	}
	return kept.String() + "…"
}

func (s *screen) writeTo(w io.Writer) error {
	_, err := io.WriteString(w, strings.TrimRight(strings.Join(s.lines, "\n"), "\n")+"\n")
	return err
}
