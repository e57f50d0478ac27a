package diag

import (
	"fmt"
	"iter"
	"strings"

	"github.com/agnivade/levenshtein"
)

// These bound the work of one look-up, since the words come from users.
const (
	longestWord = 64
	mostNames   = 5000
)

// Nearest returns the name that the fewest edits, letter case aside, turn the word into, and the
// number of those edits. Among equals it takes the first.
func Nearest(word string, names iter.Seq[string]) (nearest string, edits int) {
	word = strings.ToLower(word[:min(len(word), longestWord)])
	edits, tried := longestWord+1, 0
	for name := range names {
		if tried++; tried > mostNames {
			break
		}
		if len(name) > longestWord {
			continue
		}
		if d := levenshtein.ComputeDistance(word, strings.ToLower(name)); d < edits {
			nearest, edits = name, d
		}
	}
	return nearest, edits
}

// Hint returns a phrase that offers a name close to the word, or "" if there is none.
func Hint(word string, names iter.Seq[string]) string {
	if name, edits := Nearest(word, names); name != "" && edits <= min(2, len(word)/3) {
		return fmt.Sprintf("; did you mean %q?", name)
	}
	return ""
}
