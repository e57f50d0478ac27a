package tally

import (
	"slices"
	"strings"
	"testing"
)

func TestNotesCountAllAndShowAFew(t *testing.T) {
	var n Notes
	n.Add("links are cut", "x")
	for _, id := range strings.Fields("a b c d e f g") {
		n.Add("rows are left out", id)
	}
	n.Add("links are cut", "y")
	if got, want := n.Lines(), []string{"links are cut (2: x, y)", "rows are left out (7, such as a, b, c, d, e)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
