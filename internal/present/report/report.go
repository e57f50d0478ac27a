// Package report draws a result as one HTML file that needs no network.
//
// The charts are drawn here, not by a library. The JavaScript libraries that Go modules wrap are
// loaded from a CDN, and gonum/plot parses its fonts when the process starts, which every command
// would pay for, and draws at a fixed size, which is unreadable on a phone. Here shapes are SVG that
// stretches, and labels are HTML placed by percentages, so that the browser lays out all text at
// any width. The page is complete without its script, which only sorts, filters and unfolds.
package report

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"sync"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed style.css
	style string
	//go:embed script.js
	script string
)

// pageTemplate escapes every string that is not of a template type; only this package's own text
// and numbers are ever given one.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Parse(pageSource))
})

type document struct {
	Title    string
	Decision decision
	Sections []*section

	Style      template.CSS
	Script     template.JS
	ScriptHash string // lets the page forbid every other script
}

// A section shows whichever of its parts are set, in this order.
type section struct {
	ID, Link, Title, Lead string
	Legend                []key
	Charts                []*chart // each as wide as the page
	Tiles                 []tile
	Panels                []*chart // side by side
	Gantt                 *gantt
	Warnings, Points      []string
	Tables                []*table
	Note                  string
}

// show adds a table, unless it is nil.
func (s *section) show(t *table) {
	if t != nil {
		s.Tables = append(s.Tables, t)
	}
}

// A key explains one kind of mark. A mark means one thing throughout the page, as style.css lists.
// Kinds differ in shape, pattern or place, never in colour alone.
type key struct{ Class, Text string }

// Write draws the result. The portfolio, as the result's options changed it, gives names, crews,
// prices and today's levels; it may be nil.
func Write(w io.Writer, p *pb.Portfolio, r *pb.Result) error {
	a := phrase.NewAnswer(p, r)
	content := document{Title: cmp.Or(p.GetName(), r.GetNames().GetPortfolio(), "Plan"), Decision: decide(a)}
	for _, draw := range []func(*phrase.Answer) *section{
		frontierSection, finishSection, milestonesSection, projectsSection, levelsSection, levelEffectSection,
		costSection, splitSection, spendingSection, risksSection, tornadoSection, criticalitySection,
		ganttSection, deliveriesSection, usageSection, prioritiesSection, assumptionsSection,
	} {
		content.add(draw(a))
	}
	return content.write(w)
}

// add takes nil for a section that has nothing to show.
func (d *document) add(s *section) {
	if s != nil {
		d.Sections = append(d.Sections, s)
	}
}

func (d *document) write(w io.Writer) error {
	hash := sha256.Sum256([]byte(script))
	d.Style, d.Script, d.ScriptHash = template.CSS(style), template.JS(script), base64.StdEncoding.EncodeToString(hash[:])
	buffered := bufio.NewWriter(w)
	if err := pageTemplate().Execute(buffered, d); err != nil {
		return err
	}
	return buffered.Flush()
}
