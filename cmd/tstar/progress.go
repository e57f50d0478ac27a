package main

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/tstar/tstar/internal/present/phrase"
	"github.com/tstar/tstar/internal/present/terminal"
	"github.com/tstar/tstar/internal/task"
)

const (
	redrawEvery = 100 * time.Millisecond
	barSteps    = 1000
	barWidth    = 12
	// barRoom is what the bar takes with its percentage and padding.
	barRoom = barWidth + 12
)

// A progressBar shows a job's phase on a terminal, and nothing anywhere else.
type progressBar struct {
	stderr   io.Writer
	terminal bool

	mutex sync.Mutex
	bar   *progressbar.ProgressBar // nil while nothing is on the screen
	drawn time.Time
}

func newProgressBar(stderr io.Writer) *progressBar {
	terminal := isTerminal(stderr) && os.Getenv("TERM") != "dumb"
	return &progressBar{stderr: stderr, terminal: terminal, drawn: time.Now()} // a quick run draws nothing
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func (b *progressBar) update(p task.Progress) {
	if !b.terminal {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if time.Since(b.drawn) < redrawEvery {
		return
	}
	b.drawn = time.Now()
	text := terminal.Printable(p.Phase)
	if p.BestCost != nil {
		text += ", best cost " + phrase.Exact(*p.BestCost)
	}
	if columns, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && columns > barRoom {
		text = terminal.Clip(text, columns-barRoom) // a line that wraps cannot be redrawn
	}
	if b.bar == nil {
		b.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(b.stderr), progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	b.bar.Describe(text)
	// The bar never fills, since a full one draws no more. A failure to draw is not worth a message.
	_ = b.bar.Set(min(int(p.Fraction*barSteps), barSteps-1))
}

// clear takes the bar off the screen, until the next update.
func (b *progressBar) clear() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.erase()
}

// say writes a message on a line of its own, on a terminal or not.
func (b *progressBar) say(message string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.erase()
	tell(b.stderr, "%s", message)
}

func (b *progressBar) erase() {
	if b.bar != nil {
		_ = b.bar.Clear()
		b.bar = nil
	}
}
