// Package diag words what users are told about their input: faults with their place and cause,
// notes on what was assumed or ignored, and hints for misspelt names.
package diag

import (
	"errors"
	"fmt"
	"strings"
)

// mostKept bounds the memory and the message that one bad file can cause.
const mostKept = 100

// A Fault is one thing wrong with the input.
type Fault struct {
	Place string // such as `site.csv:12` or `activities[3] "dig".duration`
	Cause string
}

// A FaultList is the error for bad input. Commands exit 2 on it, and RPCs answer InvalidArgument.
// The zero FaultList is empty and ready to use.
type FaultList struct {
	Faults []Fault
	More   int // faults found but not kept
}

// NewFault returns an error with one fault.
func NewFault(place, format string, args ...any) error {
	var l FaultList
	l.Add(place, format, args...)
	return &l
}

// IsFault reports whether err is about bad input.
func IsFault(err error) bool {
	var l *FaultList
	return errors.As(err, &l)
}

// Add records a fault.
func (l *FaultList) Add(place, format string, args ...any) {
	if len(l.Faults) >= mostKept {
		l.More++
		return
	}
	l.Faults = append(l.Faults, Fault{place, fmt.Sprintf(format, args...)})
}

// Err returns the list as an error, or nil if it is empty.
func (l *FaultList) Err() error {
	if len(l.Faults) == 0 {
		return nil
	}
	return l
}

// Error gives one fault a line.
func (l *FaultList) Error() string {
	lines := make([]string, 0, len(l.Faults)+1)
	for _, f := range l.Faults {
		if f.Place == "" {
			lines = append(lines, f.Cause)
		} else {
			lines = append(lines, f.Place+": "+f.Cause)
		}
	}
	if l.More > 0 {
		lines = append(lines, fmt.Sprintf("and %d more faults", l.More))
	}
	return strings.Join(lines, "\n")
}
