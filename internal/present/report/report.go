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
	Table                 *table
	Note                  string
}

// A key explains one kind of mark. Kinds differ in shape or pattern, never in colour alone.
type key struct{ Class, Text string }

// Write draws the result. The portfolio, as the result's options changed it, gives names, crews,
// prices and today's levels; it may be nil.
func Write(w io.Writer, p *pb.Portfolio, r *pb.Result) error {
	a := phrase.NewAnswer(p, r)
	hash := sha256.Sum256([]byte(script))
	content := document{
		Title: cmp.Or(p.GetName(), "Plan"), Decision: decide(a),
		Style: template.CSS(style), Script: template.JS(script), ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	for _, draw := range []func(*phrase.Answer) *section{
		levelsSection, finishSection, ganttSection, deliveriesSection, usageSection, tornadoSection,
		frontierSection, projectsSection, prioritiesSection, assumptionsSection,
	} {
		if s := draw(a); s != nil {
			content.Sections = append(content.Sections, s)
		}
	}
	buffered := bufio.NewWriter(w)
	if err := pageTemplate().Execute(buffered, content); err != nil {
		return err
	}
	return buffered.Flush()
}
