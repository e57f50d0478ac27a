package report

import (
	"fmt"
	"html/template"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
)

// A chart is one or more plots above a shared horizontal axis.
type chart struct {
	Title, Note  string
	Alt          string // what it shows, for those who cannot see it
	XUnit, YUnit string // what each axis counts
	X            *axis
	Plots        []*plot
	Flags        []flag
}

// A flag is a labelled line down through all the plots.
type flag struct {
	At          percent
	Class, Text string
}

// flag adds a line at a value, if the axis reaches it.
func (c *chart) flag(class string, value float64, text string) bool {
	inside := value >= c.X.low && value <= c.X.high
	if inside {
		c.Flags = append(c.Flags, flag{c.X.at(value), class, text})
	}
	return inside
}

// timeUnit names a horizontal axis of time. Dates name themselves.
func timeUnit(a *phrase.Answer) string {
	if a.Dated() {
		return ""
	}
	return "Time, in the portfolio's units"
}

// A plot draws in a square of side 100, which the page stretches.
type plot struct {
	Class  string
	Y      *axis
	Shapes []shape
	Dots   []dot
}

type shape struct{ Class, Path string }

type dot struct {
	X, Y               percent
	Class, Label, Hint string
}

// A path collects the points of an SVG shape.
type path struct {
	x, y *axis
	text strings.Builder
}

func (p *path) to(x, y float64) {
	command := "L"
	if p.text.Len() == 0 {
		command = "M"
	}
	fmt.Fprint(&p.text, command, p.x.at(x).String(), " ", (100 - p.y.at(y)).String())
}

// draw adds the shape through the points that trace gives.
func (p *plot) draw(class string, x *axis, trace func(to func(x, y float64))) {
	line := path{x: x, y: p.Y}
	trace(line.to)
	p.Shapes = append(p.Shapes, shape{class, line.text.String()})
}

// scatter adds a speck at each of the points that trace gives.
func (p *plot) scatter(class string, x *axis, trace func(at func(x, y float64))) {
	var specks strings.Builder
	trace(func(across, up float64) {
		fmt.Fprint(&specks, "M", x.at(across).String(), " ", (100 - p.Y.at(up)).String(), "h.01")
	})
	if specks.Len() > 0 {
		p.Shapes = append(p.Shapes, shape{"specks " + class, specks.String()})
	}
}

// rule adds a line across the plot.
func (p *plot) rule(class string, x *axis, y float64) {
	p.draw(class, x, func(to func(x, y float64)) {
		to(x.low, y)
		to(x.high, y)
	})
}

// limit adds a labelled line across the plot.
func (p *plot) limit(x *axis, y float64, label string) {
	p.rule("limit", x, y)
	p.Dots = append(p.Dots, dot{Y: p.Y.at(y), Class: "tag", Label: label})
}

// A mark is a bar on a track, in a table or the Gantt chart.
type mark struct {
	Class string
	Place template.CSS
}

func (x *axis) mark(class string, from, to float64) mark {
	left, right := x.at(min(from, to)), x.at(max(from, to))
	return mark{class, template.CSS("left:" + left.String() + "%;width:" + (right - left).String() + "%")}
}
