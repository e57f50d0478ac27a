package cells

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/tstar/tstar/internal/diag"
)

const (
	// mostUnpacked bounds all parts of a workbook together; a zip file cannot hold more than it declares.
	mostUnpacked = 256 << 20
	// mostIndexBytes bounds the parts that are read whole: the list of sheets and the styles.
	mostIndexBytes = 32 << 20
	mostNesting    = 32
)

// A workbook reads the values of an xlsx file.
type workbook struct {
	parts    map[string]*zip.File
	strings  []string
	styles   []style
	from1904 bool
	spent    budget
}

type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// IsZip reports whether the data begins like a zip file, which every xlsx workbook is.
func IsZip(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// ReadXLSX returns the sheets of a workbook.
func ReadXLSX(file string, data []byte) ([]Sheet, error) {
	b, err := openWorkbook(data)
	if err != nil {
		return nil, diag.NewFault(file, "%v", err)
	}
	sheets, err := b.sheets()
	if err != nil {
		return nil, diag.NewFault(file, "%v", err)
	}
	return sheets, nil
}

func openWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errors.New("the workbook is cut off or damaged: it is not a whole zip file")
	}
	b := &workbook{parts: map[string]*zip.File{}}
	var unpacked uint64
	for _, f := range archive.File {
		if unpacked += min(f.UncompressedSize64, mostUnpacked+1); unpacked > mostUnpacked {
			return nil, fmt.Errorf("unpacked, the workbook is past the limit of %d MiB", mostUnpacked>>20)
		}
		b.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	switch {
	case b.parts["xl/workbook.bin"] != nil, b.parts["content.xml"] != nil, b.parts["index/document.iwa"] != nil:
		return nil, errors.New("tstar does not read .xlsb, .ods or .numbers files: save it as .xlsx or CSV")
	case b.parts["xl/workbook.xml"] == nil:
		return nil, errors.New("this zip file is not an xlsx workbook: unpack it and give the schedule inside")
	}
	return b, nil
}

func (b *workbook) sheets() ([]Sheet, error) {
	var index struct {
		Properties struct {
			Date1904 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	var related struct {
		To []relationship `xml:"Relationship"`
	}
	if err := errors.Join(b.decode("xl/workbook.xml", &index), b.decode("xl/_rels/workbook.xml.rels", &related)); err != nil {
		return nil, err
	}
	b.from1904 = index.Properties.Date1904 == "1" || index.Properties.Date1904 == "true"
	sheetParts, commonParts := map[string]string{}, map[string]string{"sharedStrings": "xl/sharedstrings.xml", "styles": "xl/styles.xml"}
	for _, r := range related.To {
		part, absolute := strings.CutPrefix(strings.ToLower(r.Target), "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		sheetParts[r.ID], commonParts[path.Base(r.Type)] = part, part
	}
	if err := errors.Join(b.readStrings(commonParts["sharedStrings"]), b.readStyles(commonParts["styles"])); err != nil {
		return nil, err
	}
	var sheets []Sheet
	for _, s := range index.Sheets {
		if s.State == "hidden" || s.State == "veryHidden" {
			sheets = append(sheets, Sheet{Name: s.Name, Hidden: true})
			continue
		}
		rows, err := b.readRows(sheetParts[s.ID])
		if err != nil {
			return nil, fmt.Errorf("sheet %.40q: %w", s.Name, err)
		}
		sheets = append(sheets, Sheet{Name: s.Name, Rows: rows})
	}
	return sheets, nil
}

// open hands out each part once, so that sheets that share one cannot multiply the work.
func (b *workbook) open(part string) (io.ReadCloser, error) {
	f := b.parts[part]
	if f == nil {
		return nil, damaged(fmt.Errorf("the part %.80q is missing", part))
	}
	delete(b.parts, part)
	r, err := f.Open()
	return r, damaged(err)
}

func damaged(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the workbook is cut off or damaged: %w", err)
}

func (b *workbook) decode(part string, into any) error {
	if f := b.parts[part]; f != nil && f.UncompressedSize64 > mostIndexBytes {
		return fmt.Errorf("the part %.80q is past the limit of %d MiB", part, mostIndexBytes>>20)
	}
	r, err := b.open(part)
	if err != nil {
		return err
	}
	defer r.Close()
	return damaged(xml.NewDecoder(r).Decode(into))
}

// A visitor is told of each element of a part. At an end it gets the element's own text.
type visitor struct {
	start func(element xml.StartElement) error
	end   func(name, parent string, text []byte) error
}

// walk streams a part to its very end, where the zip file's checksum is verified.
func (b *workbook) walk(part string, v visitor) error {
	r, err := b.open(part)
	if err != nil {
		return err
	}
	defer r.Close()
	open, text := []string{""}, []byte(nil)
	for decoder := xml.NewDecoder(r); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return damaged(err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if open, text = append(open, t.Name.Local), text[:0]; len(open) > mostNesting {
				return fmt.Errorf("the nesting is past the limit of %d levels", mostNesting)
			}
			err = v.start(t)
		case xml.CharData:
			text = append(text, t...)
		case xml.EndElement:
			open = open[:len(open)-1]
			err, text = v.end(t.Name.Local, open[len(open)-1], text), text[:0]
		}
		if err != nil {
			return err
		}
	}
}

// isShownText tells a string's text from the phonetic guide that Japanese Excel keeps beside it.
func isShownText(name, parent string) bool { return name == "t" && parent != "rPh" }

func (b *workbook) readStrings(part string) error {
	if b.parts[part] == nil {
		return nil
	}
	var item []byte
	return b.walk(part, visitor{
		start: func(xml.StartElement) error { return nil },
		end: func(name, parent string, text []byte) error {
			if isShownText(name, parent) {
				item = append(item, text...)
			} else if name == "si" {
				b.strings, item = append(b.strings, unescaped(string(item))), item[:0]
				return b.spent.spend(1)
			}
			return nil
		},
	})
}
