package jsonyaml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

type jsonSyntax struct {
	text     string
	decoder  *jsontext.Decoder
	unquoted []byte
	// newlines counts those before the offset counted. Lines are asked for in rising order.
	counted, newlines int
	failedAt          int
}

// JSON returns the syntax of a JSON document.
func JSON(text string) Syntax {
	text = quoteNonFinite(text)
	// The decoder finds repeated keys itself, with their places.
	return &jsonSyntax{text: text, decoder: jsontext.NewDecoder(strings.NewReader(text), jsontext.AllowDuplicateNames(true))}
}

// quoteNonFinite turns the bare NaN and Infinity that Python and JavaScript write into protobuf's
// spelling, so that they are reported as numbers with their places, and not as bad syntax.
func quoteNonFinite(text string) string {
	if !strings.Contains(text, "NaN") && !strings.Contains(text, "Infinity") {
		return text
	}
	var out strings.Builder
	copied, inString := 0, false
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case c == '"':
			inString = !inString
		case c == '\\':
			at++
		case !inString:
			for _, word := range [...]string{"NaN", "Infinity", "-Infinity"} {
				if strings.HasPrefix(text[at:], word) {
					out.WriteString(text[copied:at] + `"` + word + `"`)
					copied = at + len(word)
					at = copied - 1
					break
				}
			}
		}
	}
	return out.String() + text[copied:]
}

func (s *jsonSyntax) next() (token, error) {
	var k kind
	switch s.decoder.PeekKind() {
	case '{':
		k = beginObject
	case '[':
		k = beginList
	case '}', ']':
		k = end
	case 'n':
		k = null
	default:
		value, err := s.decoder.ReadValue()
		if err != nil {
			return token{}, s.explain(err)
		}
		if value[0] != '"' {
			return token{scalar, value}, nil
		}
		if bytes.IndexByte(value, '\\') < 0 {
			return token{scalar, value[1 : len(value)-1]}, nil
		}
		s.unquoted, err = jsontext.AppendUnquote(s.unquoted[:0], value)
		return token{scalar, s.unquoted}, s.explain(err)
	}
	_, err := s.decoder.ReadToken()
	return token{kind: k}, s.explain(err)
}

func (s *jsonSyntax) explain(err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		s.failedAt = len(s.text)
		return errors.New("the JSON ends too soon: the file is cut off, or a bracket or quote is not closed")
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		s.failedAt, err = int(syntax.ByteOffset), syntax.Err
	}
	if rest := s.text[min(s.failedAt, len(s.text)):]; strings.HasPrefix(rest, "/") || strings.HasPrefix(rest, "#") {
		return errors.New("not valid JSON, which has no comments; YAML has")
	} else if strings.HasPrefix(rest, ",") {
		return errors.New("not valid JSON: a comma too many")
	}
	return fmt.Errorf("not valid JSON: %w", err)
}

func (s *jsonSyntax) line() int {
	if offset := min(len(s.text), max(s.failedAt, int(s.decoder.InputOffset()))); offset > s.counted {
		s.newlines += strings.Count(s.text[s.counted:offset], "\n")
		s.counted = offset
	}
	return s.newlines + 1
}

func (s *jsonSyntax) size() int { return len(s.text) }

func (s *jsonSyntax) finish() error {
	if rest := strings.TrimLeft(s.text[s.decoder.InputOffset():], " \t\r\n"); rest != "" {
		s.failedAt = len(s.text) - len(rest)
		return errors.New("not valid JSON: more follows the closing brace")
	}
	return nil
}
