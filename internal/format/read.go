// Package format reads portfolios from every kind of file that tstar knows, telling them apart by
// content, and writes portfolios and results.
package format

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/combine"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/format/sheet"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Source is the content of a file. Its name appears in faults.
type Source struct {
	Name string
	Data []byte
}

// ReadOptions settle what files leave open.
type ReadOptions struct {
	Encoding string            // of text files that mark none
	Columns  map[string]string // a spreadsheet's field to the header of its column
	Decimal  string            // a spreadsheet's decimal mark: "point" or "comma"
	Dates    string            // the order in a spreadsheet's dates: "dmy" or "mdy"
	With     []Source          // laid over the portfolio, in order
	// KeepHolidays keeps even those that a schedule's own dates run through.
	KeepHolidays bool
	// StoredLimits keeps even the limits of resources that look as if they were never set.
	StoredLimits bool
	// RateAsCost reads a schedule's hourly rates as costs a unit, and no other money.
	RateAsCost bool
	Start      string            // the start date, for files that have none
	Sheet      []string          // the tables of activities to read: SHEET or SHEET:ROW
	Assume     map[string]string // answers to the questions that a spreadsheet leaves open
}

// OptionsOf returns the options that a request gives, with its overlays.
func OptionsOf(o *pb.ReadOptions, overlays []Source) ReadOptions {
	return ReadOptions{
		Encoding: o.GetEncoding(), Columns: o.GetColumns(), Decimal: o.GetDecimal(), Dates: o.GetDates(), With: overlays,
		KeepHolidays: o.GetKeepHolidays(), Start: o.GetStart(), Sheet: o.GetSheet(), Assume: o.GetAssume(),
		StoredLimits: o.GetStoredLimits(), RateAsCost: o.GetRateAsCost(),
	}
}

// ReadFile reads the file at the path, or standard input for "-", up to the limit on input.
func ReadFile(path string, stdin io.Reader) (Source, error) {
	if path == "-" {
		return readWhole("standard input", stdin, 0)
	}
	f, err := os.Open(path)
	if err != nil {
		return Source{}, unreadable(path, err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return Source{}, unreadable(path, err)
	}
	if info.Size() > validate.MostInputBytes {
		return Source{}, tooLarge(path)
	}
	return readWhole(path, f, int(info.Size()))
}

// readWhole reads in pieces, of which the first has the expected size, and joins them only at the end.
// So input that is too large is refused in no more memory than the limit.
func readWhole(name string, from io.Reader, expected int) (Source, error) {
	const pieceSize = 1 << 20
	var pieces [][]byte
	for size, next := 0, expected+bytes.MinRead; ; next = pieceSize {
		piece := make([]byte, min(next, validate.MostInputBytes+1-size))
		n, err := io.ReadFull(from, piece)
		if size, pieces = size+n, append(pieces, piece[:n]); size > validate.MostInputBytes {
			return Source{}, tooLarge(name)
		}
		switch {
		case err == nil:
		case !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
			return Source{}, unreadable(name, err)
		case len(pieces) == 1:
			return Source{name, pieces[0]}, nil
		default:
			return Source{name, slices.Concat(pieces...)}, nil
		}
	}
}

func unreadable(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return diag.NewFault(name, "cannot be read: %v", err)
}

func tooLarge(name string) error {
	return diag.NewFault(name, "the input is past the limit of %d MiB", validate.MostInputBytes>>20)
}

// Read makes one portfolio of the sources, on shared resources, and lays the overlays over it. The
// portfolio is not validated yet, since options can still change it.
func Read(sources []Source, o ReadOptions) (*pb.Portfolio, error) {
	p, _, err := Inspect(sources, o)
	return p, err
}

// Inspect is Read, and also says how each spreadsheet was understood. It does so beside an error
// too, since the readings hold the doubts that the error is about.
func Inspect(sources []Source, o ReadOptions) (*pb.Portfolio, []*pb.Reading, error) {
	d, err := assemble(sources, o)
	if err != nil {
		return nil, nil, err
	}
	if len(d.Faults.Faults) > 0 {
		addOtherFaults(d)
		return nil, d.Readings, &d.Faults
	}
	return d.Portfolio, d.Readings, nil
}

// addOtherFaults validates what could be read, so that the user gets all faults at once. It leaves
// out those of the same items, which may only follow from the ones found.
func addOtherFaults(d *draft.Draft) {
	faulty := map[string]bool{}
	for _, f := range d.Faults.Faults {
		origin, inner, _ := strings.Cut(f.Place, ": ")
		if inner == "" || d.Faults.More > 0 { // a whole list or table may be missing
			return
		}
		if faulty[origin] = true; !strings.HasPrefix(inner, "column") {
			item, _ := d.OriginOf(inner)
			faulty[item.String()] = true
		}
	}
	list, ok := errors.AsType[*diag.FaultList](validate.Portfolio(d.Portfolio, &pb.Options{Unlimited: true}))
	if !ok {
		return
	}
	for _, f := range list.Faults {
		origin, _ := d.OriginOf(f.Place)
		if origin.Line > 0 && (!faulty[origin.String()] || strings.Contains(f.Cause, "cycle")) {
			d.Faults.Add(origin.String()+": "+f.Place, "%s", f.Cause)
		}
	}
}

// Locate puts the file and line before each fault that err finds in the portfolio that Read made
// of the same arguments. Other errors pass unchanged. It reads the sources again, so that a run
// with no fault does not pay for keeping their lines.
func Locate(err error, sources []Source, o ReadOptions) error {
	if !diag.IsFault(err) {
		return err
	}
	d, readErr := assemble(sources, o)
	if readErr != nil {
		return err
	}
	return d.Locate(err)
}

// assemble reads and joins all files.
func assemble(sources []Source, o ReadOptions) (*draft.Draft, error) {
	if len(sources) == 0 {
		return nil, diag.NewFault("", "no file was given")
	}
	if _, err := worktime.Parse(o.Start); err != nil && o.Start != "" {
		return nil, diag.NewFault("--start", "%q is not a date written like 2027-03-31", o.Start)
	}
	sheets, err := sheet.NewReader(sheet.Options{Columns: o.Columns, Decimal: o.Decimal, Dates: o.Dates, Moved: o.Start != "", Sheet: o.Sheet, Assume: o.Assume})
	if err != nil {
		return nil, err
	}
	drafts, err := readAll(sources, o, sheets)
	if err == nil && sheets.Rewind() {
		drafts, err = readAll(sources, o, sheets)
	}
	if err = cmp.Or(err, sheets.Finish()); err != nil {
		return nil, err
	}
	var readings []*pb.Reading
	for k, d := range drafts {
		if readings = append(readings, d.Readings...); o.Start != "" {
			moveStart(d, o.Start, k >= len(sources))
		}
	}
	whole := combine.Drafts(drafts[:len(sources)], drafts[len(sources):])
	whole.Readings = readings
	return whole, nil
}

// readAll returns a draft of each source, and then of each overlay.
func readAll(sources []Source, o ReadOptions, sheets *sheet.Reader) (drafts []*draft.Draft, err error) {
	size, all := 0, slices.Concat(sources, o.With)
	for k, source := range all {
		if size += len(source.Data); size > validate.MostInputBytes {
			return nil, tooLarge(source.Name)
		}
		sheets.Overlay = k >= len(sources)
		d, err := readOne(source, o, sheets)
		if err != nil {
			return nil, err
		}
		if drafts = append(drafts, d); len(all) > 1 {
			sheets.Learn(d.Portfolio)
		}
	}
	return drafts, nil
}

// moveStart gives a file the start date of the option. A schedule whose own dates would then be wrong
// is refused.
func moveStart(d *draft.Draft, start string, isOverlay bool) {
	p := d.Portfolio
	dated := func(a *pb.Activity) bool { return a.GetStored() != nil || a.GetActualStartDate() != "" }
	switch {
	case isOverlay:
		p.StartDate = ""
	case p.GetStartDate() != "" && !d.Spreadsheet && slices.ContainsFunc(p.GetActivities(), dated):
		d.Faults.Add("--start", "%s has its own dates, from %s; move them in the program that made it", d.File, p.GetStartDate())
	default:
		p.StartDate = start
	}
}

// ReadResult reads a result that was stored as JSON or YAML.
func ReadResult(source Source) (*pb.Result, error) {
	content, _, err := decode(source, "")
	if err != nil {
		return nil, err
	}
	syntax := jsonyaml.YAML
	if isJSON(source.Name, content) {
		syntax = jsonyaml.JSON
	}
	result := &pb.Result{}
	if err := jsonyaml.Read(source.Name, syntax(content), result); err != nil {
		return nil, err
	}
	return result, nil
}
