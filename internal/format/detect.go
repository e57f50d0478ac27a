package format

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/charset"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/format/mspdi"
	"github.com/tstar/tstar/internal/format/primavera"
	"github.com/tstar/tstar/internal/format/psplib"
	"github.com/tstar/tstar/internal/format/sheet"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// readOne reads a file in whatever format its content shows. Its extension only breaks ties.
func readOne(source Source, o ReadOptions, sheets *sheet.Reader) (*draft.Draft, error) {
	options := importer.Options{Encoding: o.Encoding, Dates: o.Dates, KeepHolidays: o.KeepHolidays, StoredLimits: o.StoredLimits, RateAsCost: o.RateAsCost}
	imported := func(p *pb.Portfolio, err error) (*draft.Draft, error) { return draft.New(source.Name, p), err }
	switch advice := adviceOnClosed(source); {
	case advice != "":
		return nil, diag.NewFault(source.Name, "%s", advice)
	case cells.IsZip(source.Data):
		return sheets.ReadXLSX(source.Name, source.Data)
	case !isBraced(source.Data) && primavera.IsXER(source.Data):
		return imported(primavera.ReadXER(source.Name, source.Data, options))
	case !isBraced(source.Data) && primavera.IsXML(source.Data):
		return imported(primavera.ReadXML(source.Name, source.Data, options))
	case !isBraced(source.Data) && mspdi.Detect(source.Data):
		return imported(mspdi.Read(source.Name, source.Data, options))
	}
	content, chosen, err := decode(source, o.Encoding)
	if err != nil {
		return nil, err
	}
	d, err := readText(source.Name, content, sheets)
	if note := charset.Note(o.Encoding, chosen); err == nil && note != "" {
		d.Portfolio.Notes = append(d.Portfolio.Notes, note)
	}
	return d, err
}

// isBraced spares large JSON files the other tests.
func isBraced(data []byte) bool { return bytes.HasPrefix(data, []byte("{")) }

func decode(source Source, encoding string) (content, chosen string, err error) {
	content, chosen, err = charset.Decode(source.Data, encoding)
	switch {
	case err != nil:
		return "", "", diag.NewFault(source.Name, "%v", err)
	case strings.TrimSpace(content) == "":
		return "", "", diag.NewFault(source.Name, "the file is empty")
	case strings.IndexByte(content, 0) >= 0:
		return "", "", diag.NewFault(source.Name, "the file is not text, or is damaged: it holds zero bytes. %s", knownFormats)
	}
	return content, chosen, nil
}

const knownFormats = "tstar reads JSON, YAML, CSV, xlsx, Primavera XER and XML, MS Project XML, PSPLIB .sm and Patterson .rcp"

func readText(name, content string, sheets *sheet.Reader) (*draft.Draft, error) {
	start := strings.TrimSpace(content[:min(len(content), 4096)])
	switch {
	case isJSON(name, content):
		return jsonyaml.ReadPortfolio(name, jsonyaml.JSON(content))
	case psplib.IsSM(content):
		return psplib.ReadSM(name, content)
	case psplib.IsRCP(content):
		return psplib.ReadRCP(name, content)
	case strings.HasPrefix(start, "{") || hasYAMLList(content):
		return jsonyaml.ReadPortfolio(name, jsonyaml.YAML(content))
	case sheets.HasHeader(content):
		return sheets.ReadCSV(name, content)
	case strings.HasPrefix(start, "```"):
		return nil, diag.NewFault(name, "the file begins with a Markdown fence; remove the lines of backticks")
	case strings.HasPrefix(start, "<"):
		return nil, diag.NewFault(name, "%s", adviceOnMarkup(start))
	case strings.HasPrefix(start, "[") || hasExt(name, ".json"):
		return jsonyaml.ReadPortfolio(name, jsonyaml.JSON(content))
	case hasExt(name, ".yaml", ".yml") || !hasExt(name, ".csv", ".tsv") && beginsWithKey(start):
		return jsonyaml.ReadPortfolio(name, jsonyaml.YAML(content))
	case !strings.ContainsAny(start, cells.Separators):
		return nil, diag.NewFault(name, "the format was not recognised. %s", knownFormats)
	}
	return sheets.ReadCSV(name, content)
}

func hasExt(name string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

// isJSON tells JSON from YAML in braces by the quotes around its first key.
func isJSON(name, content string) bool {
	inside, braced := strings.CutPrefix(strings.TrimSpace(content), "{")
	return braced && (hasExt(name, ".json") || strings.HasPrefix(strings.TrimSpace(inside), `"`) && !hasExt(name, ".yaml", ".yml"))
}

// hasYAMLList reports whether a line opens one of a portfolio's lists.
func hasYAMLList(content string) bool {
	for line := range strings.Lines(content) {
		key, value, _ := strings.Cut(line, ":")
		if key == "activities" || key == "resources" || key == "projects" || key == "risks" {
			if value = strings.TrimSpace(value); value == "" || strings.ContainsAny(value[:1], "[&#") {
				return true
			}
		}
	}
	return false
}

// beginsWithKey reports whether the first line that is not a comment looks like YAML.
func beginsWithKey(start string) bool {
	for line := range strings.Lines(start) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			key, _, found := strings.Cut(line, ":")
			return strings.HasPrefix(line, "-") || line[0] == '%' || found && !strings.ContainsAny(key, cells.Separators)
		}
	}
	return true
}

// adviceOnClosed recognises the binary files that people bring and tstar cannot read.
func adviceOnClosed(source Source) string {
	const saveMPP = "an .mpp file is in a closed format: in MS Project choose File > Save As, pick the type XML, and give that file"
	// A compound file names its streams in UTF-16.
	hasStream := func(name string) bool {
		var wide []byte
		for _, u := range utf16.Encode([]rune(name)) {
			wide = append(wide, byte(u), byte(u>>8))
		}
		return bytes.Contains(source.Data, wide)
	}
	switch {
	case bytes.HasPrefix(source.Data, []byte("%PDF")):
		return "a PDF holds only a picture of a schedule; export it as XER, MS Project XML, xlsx or CSV"
	case bytes.HasPrefix(source.Data, []byte("\x1f\x8b")):
		return "the file is compressed with gzip; unpack it first"
	case !bytes.HasPrefix(source.Data, []byte("\xd0\xcf\x11\xe0")):
		return ""
	case hasStream("EncryptedPackage"):
		return "the workbook is encrypted; save a copy without a password"
	case hasExt(source.Name, ".mpp", ".mpt") || bytes.Contains(source.Data, []byte("MSProject")):
		return saveMPP
	case hasExt(source.Name, ".xls") || hasStream("Workbook"):
		return "an .xls workbook is in an old format: save it as .xlsx or CSV"
	}
	return saveMPP + "; save an .xls workbook as .xlsx"
}

func adviceOnMarkup(start string) string {
	if strings.Contains(start, "office:spreadsheet") || strings.Contains(strings.ToLower(start), "<table") {
		return "this spreadsheet is saved as XML or HTML: save it as .xlsx or CSV"
	}
	return "this XML is not from MS Project or Primavera. " + knownFormats
}
