package diag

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
	n.Add("limits are raised", "z")
	if got, want := n.Lines(), []string{"2 links are cut (x, y)", "7 rows are left out (a, b, c, d, e and 2 more)", "in 1 case (z), limits are raised"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
