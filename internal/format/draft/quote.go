package draft

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// QuotedID puts quotes around an id that a list could take for something else.
func QuotedID(id string) string {
	odd := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_./", r)
	}
	if id == "" || strings.ContainsFunc(id, odd) && !isSimplyJoined(id) || !norm.NFKC.IsNormalString(id) {
		return strconv.Quote(id)
	}
	return id
}

// isSimplyJoined reports whether the id is words with a single hyphen or space between them.
func isSimplyJoined(id string) bool {
	for word := range strings.SplitSeq(strings.ReplaceAll(id, " ", "-"), "-") {
		if word == "" || strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
			return false
		}
	}
	return true
}
