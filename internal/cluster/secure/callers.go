package secure

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// LongestCallerName is in bytes.
const LongestCallerName = 128

// A Caller is who a credential says is calling the planner.
type Caller struct {
	// Name is empty for the cluster's own credentials, and where none are asked for.
	Name string
	// Administrator is set if it may see and change the jobs of all.
	Administrator bool
}

// Sees reports whether the caller may see and change a job of the given owner.
func (c Caller) Sees(owner string) bool { return c.Administrator || c.Name == owner }

type callerKey struct{}

// CallerOf returns who was admitted to a call. A server that asks for no credentials gives
// everyone full access.
func CallerOf(ctx context.Context) Caller {
	if caller, ok := ctx.Value(callerKey{}).(Caller); ok {
		return caller
	}
	return Caller{Administrator: true}
}

// CheckCallerName refuses a name that would not fit a record or show plainly in a list.
func CheckCallerName(name string) error {
	switch {
	case len(name) > LongestCallerName:
		return fmt.Errorf("a caller's name may have %d bytes, not %d", LongestCallerName, len(name))
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("a caller's name must be UTF-8 with no control characters")
	}
	return nil
}

// callers are keyed by the hash of the token, so that the time of a look-up tells nothing of it.
type callers map[[sha256.Size]byte]Caller

func (id *Identity) callerWith(token string) (Caller, bool) {
	if id.callers == nil {
		return Caller{}, false
	}
	caller, ok := id.callers()[sha256.Sum256([]byte(token))]
	return caller, ok
}

// parseCallers reads lines of "NAME TOKEN" or "NAME TOKEN admin". A name may have several tokens,
// so that one can be replaced with no gap. Errors quote nothing, as any word might be a token.
func parseCallers(files [][]byte) (callers, error) {
	text := strings.TrimPrefix(string(files[0]), "\ufeff")
	if strings.TrimSpace(text) == "" { // as while it is being rewritten
		return nil, errors.New("is empty; write a line of NAME TOKEN for each caller")
	}
	all := callers{}
	for i, line := range strings.Split(text, "\n") {
		if words := strings.Fields(line); len(words) > 0 && !strings.HasPrefix(words[0], "#") {
			if err := all.add(words); err != nil {
				return nil, fmt.Errorf("line %d: %w", i+1, err)
			}
		}
	}
	return all, nil
}

func (all callers) add(words []string) error {
	const adminWord = "admin"
	administrator := len(words) == 3 && words[2] == adminWord
	// The colon and the dash catch a file in YAML or JSON, whose words would pass for callers.
	if len(words) != 2 && !administrator || strings.HasSuffix(words[0], ":") || words[0] == "-" || words[1] == adminWord {
		return errors.New(`write NAME TOKEN, or NAME TOKEN admin for an administrator`)
	}
	name, token := words[0], words[1]
	if err := errors.Join(CheckCallerName(name), checkToken(token)); err != nil {
		return err
	}
	hash := sha256.Sum256([]byte(token))
	if _, taken := all[hash]; taken {
		return errors.New("an earlier line has the same token")
	}
	all[hash] = Caller{name, administrator}
	return nil
}
