package cost

import (
	"encoding/binary"
	"io"
	"math/bits"

	"github.com/tstar/tstar/internal/model"
)

// A Part is one kind of thing that is paid for.
type Part int

// The parts of the total cost.
const (
	Levels Part = iota
	Work
	Idle
	Fixed
	Overhead
	Spans
	Risks
	Penalties
	Spent
	partCount
)

// A Ledger sums what replications cost, in accounts: one for each part, two for each resource, and
// one for each project. A nil Ledger keeps nothing.
type Ledger struct {
	Accounts  []Balance
	Resources int
}

// A Balance is a sum of quanta in 128 bits, which 10^9 replications cannot overflow.
type Balance struct{ High, Low uint64 }

func (b *Balance) add(other Balance) {
	var carry uint64
	b.Low, carry = bits.Add64(b.Low, other.Low, 0)
	b.High += other.High + carry
}

// NewLedger returns an empty ledger.
func NewLedger(m *model.Model) *Ledger {
	return &Ledger{Accounts: make([]Balance, int(partCount)+2*len(m.Resources)+len(m.Projects)), Resources: len(m.Resources)}
}

// Record has the pricer enter every batch in the ledger, until it is released.
func (p *Pricer) Record(ledger *Ledger) { p.ledger = ledger }

func (*Ledger) workOf(resource int) int { return int(partCount) + 2*resource }
func (*Ledger) idleOf(resource int) int { return int(partCount) + 2*resource + 1 }

func (l *Ledger) add(account int, amount model.Quanta) {
	if l != nil {
		l.Accounts[account].add(Balance{Low: uint64(amount)})
	}
}

func (l *Ledger) addToResource(resource int, work, idle model.Quanta) {
	l.add(int(Work), work)
	l.add(l.workOf(resource), work)
	l.add(int(Idle), idle)
	l.add(l.idleOf(resource), idle)
}

func (l *Ledger) addToProject(project int32, amount model.Quanta) {
	if l != nil && project != model.Everything {
		l.add(l.workOf(l.Resources)+int(project), amount)
	}
}

// Append appends the encoding that Merge reads.
func (l *Ledger) Append(data []byte) []byte {
	for _, b := range l.Accounts {
		data = binary.AppendUvarint(binary.AppendUvarint(data, b.High), b.Low)
	}
	return data
}

// Merge adds the encoded ledger that data begins with, and returns the data that follows.
func (l *Ledger) Merge(data []byte) (rest []byte, err error) {
	for k := range l.Accounts {
		var halves [2]uint64
		for h := range halves {
			var size int
			if halves[h], size = binary.Uvarint(data); size <= 0 {
				return nil, io.ErrUnexpectedEOF
			}
			data = data[size:]
		}
		l.Accounts[k].add(Balance{halves[0], halves[1]})
	}
	return data, nil
}

// A Split is a mean total cost, in the currency, cut three ways.
type Split struct {
	Parts     [partCount]float64
	Resources []ResourceSplit
	// Projects holds what each project bears: its work, fixed costs and penalty, and the spans and
	// risks that touch no other project.
	Projects []float64
}

// A ResourceSplit is one resource's share of three parts.
type ResourceSplit struct{ Levels, Work, Idle float64 }

// Total returns the sum of the parts.
func (s *Split) Total() (total float64) {
	for _, part := range s.Parts {
		total += part
	}
	return total
}

// Split returns the means of a ledger that holds the given number of replications at the levels.
func (l *Ledger) Split(m *model.Model, levels []model.Units, replications int) Split {
	mean := func(account int) float64 {
		b, n := l.Accounts[account], uint64(replications)
		whole, rest := bits.Div64(b.High%n, b.Low, n)
		return m.Money.Amount(float64(whole) + float64(rest)/float64(n))
	}
	split := OfLevels(m, levels)
	for part := range split.Parts {
		split.Parts[part] = mean(part)
	}
	for s := range split.Resources {
		split.Resources[s].Work, split.Resources[s].Idle = mean(l.workOf(s)), mean(l.idleOf(s))
	}
	for k := range split.Projects {
		split.Projects[k] = mean(l.workOf(l.Resources) + k)
	}
	return split
}

// OfLevels returns the split of a portfolio that pays only cost × level.
func OfLevels(m *model.Model, levels []model.Units) Split {
	split := Split{Projects: make([]float64, len(m.Projects))}
	split.Parts[Levels] = m.Cost(levels)
	for s := range m.Resources {
		r := &m.Resources[s]
		split.Resources = append(split.Resources, ResourceSplit{Levels: r.Cost * r.Amount(levels[s])})
	}
	return split
}
