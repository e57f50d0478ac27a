package jsonyaml

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/tstar/tstar/internal/portfolio/validate"
)

const (
	// mostYAMLNodes bounds the memory of the parser, which builds the whole tree.
	mostYAMLNodes = 8_000_000
	// Aliases may make a document this many times its own length, plus aliasAllowance bytes.
	aliasGrowth    = 16
	aliasAllowance = 1 << 20
)

type yamlSyntax struct {
	pending  [][]*yaml.Node // for the document and each open object or list, what remains of it
	lastLine int
	bytes    int
	budget   int // what aliases may still expand to
	err      error
}

// YAML returns the syntax of a YAML document. Scalars are taken as written, so that a date, or an
// id such as 1.10 or no, stays text.
func YAML(text string) Syntax {
	s := &yamlSyntax{bytes: len(text), budget: aliasAllowance + aliasGrowth*len(text)}
	if strings.Count(text, ",")+strings.Count(text, ":")*2+strings.Count(text, "- ")+strings.Count(text, "-\n") > mostYAMLNodes {
		s.err = fmt.Errorf("the YAML is past the limit of %d keys and values; write it as JSON", mostYAMLNodes)
		return s
	}
	if listedActivities(text) > validate.MostActivities {
		s.err = fmt.Errorf("the activities are past the limit of %d", validate.MostActivities)
		return s
	}
	var roots []*yaml.Node
	for parser := yaml.NewDecoder(strings.NewReader(text)); s.err == nil; {
		var document yaml.Node
		if err := parser.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			s.explain(err)
		} else if root := document.Content[0]; root.Tag != "!!null" {
			if roots = append(roots, root); len(roots) > 1 {
				s.lastLine, s.err = root.Line, errors.New("a second YAML document begins here; give each its own file")
			}
		}
	}
	s.pending = [][]*yaml.Node{roots}
	return s
}

// listedActivities counts the dashes of the list of activities, so that one that is too long is
// refused before its tree is built. It misses a list in brackets, which the decoder counts.
func listedActivities(text string) (count int) {
	inList, dash := false, ""
	for line := range strings.Lines(text) {
		switch content := strings.TrimLeft(line, " "); {
		case !strings.ContainsAny(line[:1], " -#\r\n"):
			inList = strings.TrimSpace(line) == "activities:"
		case inList && strings.HasPrefix(content, "-"):
			if dash = cmp.Or(dash, line[:len(line)-len(content)+1]); strings.HasPrefix(line, dash) {
				count++
			}
		}
	}
	return count
}

func (s *yamlSyntax) explain(err error) {
	cause := strings.TrimPrefix(err.Error(), "yaml: ")
	if m := regexp.MustCompile(`^line (\d+): (.*)`).FindStringSubmatch(cause); m != nil {
		s.lastLine, _ = strconv.Atoi(m[1])
		cause = m[2]
	}
	switch {
	case strings.Contains(cause, "max depth"):
		s.err = fmt.Errorf("the nesting is past the limit of %d levels", mostNesting)
	case strings.Contains(cause, "cannot start any token"):
		s.err = fmt.Errorf("not valid YAML: %s (indent with spaces, not tabs, and quote text that begins with @, ` or %%)", cause)
	default:
		s.err = fmt.Errorf("not valid YAML: %s", cause)
	}
}

func (s *yamlSyntax) next() (token, error) {
	if s.err != nil || len(s.pending) == 0 {
		return token{kind: end}, s.err
	}
	open := &s.pending[len(s.pending)-1]
	if len(*open) == 0 {
		s.pending = s.pending[:len(s.pending)-1]
		return token{kind: end}, nil
	}
	s.lastLine = (*open)[0].Line
	n := resolved((*open)[0])
	*open = (*open)[1:]
	s.spend(1 + len(n.Value))
	switch {
	case n.Kind == yaml.MappingNode:
		s.pending = append(s.pending, s.pairs(n, 0))
		return token{kind: beginObject}, s.err
	case n.Kind == yaml.SequenceNode:
		s.pending = append(s.pending, n.Content)
		return token{kind: beginList}, s.err
	case n.Tag == "!!null":
		return token{kind: null}, s.err
	}
	return token{scalar, []byte(n.Value)}, s.err
}

func resolved(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func (s *yamlSyntax) spend(bytes int) {
	if s.budget -= bytes; s.budget < 0 {
		s.err = fmt.Errorf("YAML aliases expand past the limit of %d times the file's size", aliasGrowth)
	}
}

// pairs returns a mapping's keys and values, with those that its merge keys (<<) bring in.
func (s *yamlSyntax) pairs(mapping *yaml.Node, depth int) []*yaml.Node {
	var own, sources []*yaml.Node
	for k := 0; k+1 < len(mapping.Content); k += 2 {
		switch key, value := mapping.Content[k], resolved(mapping.Content[k+1]); {
		case key.Tag != "!!merge":
			own = append(own, mapping.Content[k:k+2]...)
		case value.Kind == yaml.SequenceNode:
			sources = append(sources, value.Content...)
		default:
			sources = append(sources, value)
		}
	}
	s.spend(1 + len(own) + len(sources))
	if len(sources) == 0 {
		return own
	}
	taken := map[string]bool{}
	for k := 0; k < len(own); k += 2 {
		taken[own[k].Value] = true
	}
	for _, source := range sources {
		if resolved(source).Kind != yaml.MappingNode {
			s.err = errors.New("not valid YAML: << takes an object or a list of objects")
		} else if depth > mostNesting {
			s.err = fmt.Errorf("the nesting is past the limit of %d levels", mostNesting)
		}
		if s.err != nil {
			return nil
		}
		merged := s.pairs(resolved(source), depth+1)
		for k := 0; k < len(merged); k += 2 {
			if !taken[merged[k].Value] {
				taken[merged[k].Value] = true
				own = append(own, merged[k:k+2]...)
			}
		}
	}
	return own
}

func (s *yamlSyntax) line() int { return s.lastLine }

func (s *yamlSyntax) size() int { return s.bytes }

func (s *yamlSyntax) finish() error { return s.err }
