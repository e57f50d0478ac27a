// Package xmltree reads the XML of planning tools into a tree that knows its lines. It uses
// encoding/xml's tokens and not its Unmarshal, which gives no line for a bad value and no limit on
// the number of elements.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/charset"
)

const (
	deepestNesting = 64
	// mostElements bounds the tree's memory at about 1 GiB. It is 60 for each of the most activities.
	mostElements = 12_000_000
)

// Names are those of the elements to keep. Most of a file is in others.
type Names map[string]string

// Keep interns the names in a list that is separated by white space.
func Keep(list string) Names {
	names := Names{}
	for name := range strings.FieldsSeq(list) {
		names[name] = name
	}
	return names
}

var rootElement = regexp.MustCompile(`(?s)^[\x{FEFF}\x{FFFD}\s]*(?:<\?.*?\?>\s*|<!.*?>\s*)*<(?:[\w.-]+:)?(\w+)[\s>/]`)

// Root returns the local name of the element with which the data begins, in any encoding, or "".
func Root(data []byte) string {
	if found := rootElement.FindSubmatch(bytes.ReplaceAll(data[:min(len(data), 8192)], []byte{0}, nil)); found != nil {
		return string(found[1])
	}
	return ""
}

// Parse returns the root element, with only the kept elements below it, and a note if the encoding
// was a guess. Elements report their bad values to faults.
func Parse(name string, data []byte, encoding string, kept Names, faults *diag.FaultList) (root *Element, note string, err error) {
	content, note, err := decode(data, encoding)
	if err != nil {
		return nil, "", diag.NewFault(name, "%v", err)
	}
	root, err = (&document{name, faults}).parse(content, kept)
	return root, note, err
}

// A document is where elements report their faults.
type document struct {
	name   string
	faults *diag.FaultList
}

var (
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)
	// XML forbids control characters, but MS Project writes those that people paste into notes.
	controlReference = regexp.MustCompile(`&#(?:x0*1?[0-9a-fA-F]|0*[12]?\d|0*3[01]);`)
)

// decode returns the text of a file, and a note if its encoding was a guess. A declaration is
// believed only where the bytes are not UTF-8, since editors change the one and not the other.
func decode(data []byte, encoding string) (content, note string, err error) {
	if declared := declaredEncoding.FindSubmatch(data[:min(len(data), 256)]); encoding == "" && declared != nil &&
		!bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) && !utf8.Valid(data) {
		encoding = string(declared[1])
	}
	content, chosen, err := charset.Decode(data, encoding)
	content = strings.Map(func(r rune) rune {
		if r < ' ' && r != '\n' && r != '\r' && r != '\t' {
			return ' '
		}
		return r
	}, content)
	if strings.Contains(content, "&#") {
		content = controlReference.ReplaceAllLiteralString(content, " ")
	}
	return content, charset.Note(encoding, chosen), err
}

// parse returns the root element, with only the kept elements below it.
func (d *document) parse(content string, kept Names) (*Element, error) {
	decoder := xml.NewDecoder(strings.NewReader(content))
	decoder.Strict, decoder.Entity = false, xml.HTMLEntity
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is decoded already
	var names []string
	var open []*Element // nil for one that is not kept
	var value []byte
	count := 0
	for {
		token, err := decoder.RawToken()
		line, _ := decoder.InputPos()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); errors.Is(err, io.EOF) || ok && strings.Contains(syntax.Msg, "EOF") {
			return nil, diag.NewFault(d.place(line), "the file is cut off: it ends before its outermost element is closed; save it again")
		} else if err != nil {
			return nil, diag.NewFault(d.place(line), "%.200v", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) == deepestNesting {
				return nil, diag.NewFault(d.place(line), "elements are nested past the limit of %d", deepestNesting)
			}
			var e *Element
			if name, ok := kept[token.Name.Local]; len(open) == 0 {
				e = &Element{document: d, Name: token.Name.Local, Line: line}
			} else if parent := open[len(open)-1]; ok && parent != nil {
				if count++; count > mostElements {
					return nil, diag.NewFault(d.place(line), "the file has elements past the limit of %d", mostElements)
				}
				e = &Element{document: d, Name: name, Line: line}
				parent.Children = append(parent.Children, e)
			}
			names, open, value = append(names, token.Name.Local), append(open, e), value[:0]
		case xml.CharData:
			value = append(value, token...)
		case xml.EndElement:
			last := len(open) - 1
			if last < 0 || names[last] != token.Name.Local {
				return nil, diag.NewFault(d.place(line), "</%.40s> does not close the element that is open", token.Name.Local)
			}
			if e := open[last]; last == 0 {
				return e, nil
			} else if e != nil && len(e.Children) == 0 {
				e.Value = string(bytes.TrimSpace(value))
			}
			names, open, value = names[:last], open[:last], value[:0]
		}
	}
}

func (d *document) place(line int) string { return fmt.Sprintf("%s:%d", d.name, line) }
