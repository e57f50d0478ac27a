// Package format reads portfolios from every kind of file that tstar knows, telling them apart by
// content, and writes portfolios and results.
package format

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/tstar/tstar/internal/fault"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/format/psplib"
	"github.com/tstar/tstar/internal/format/text"
	"github.com/tstar/tstar/internal/format/tree"
	"github.com/tstar/tstar/internal/validate"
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
}

// ReadFile reads the file at the path, or standard input for "-", up to the limit on input.
func ReadFile(path string, stdin io.Reader) (Source, error) {
	source, from := Source{Name: "standard input"}, stdin
	var buffer bytes.Buffer
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return Source{}, unreadable(path, err)
		}
		defer f.Close()
		if info, err := f.Stat(); err == nil {
			if info.Size() > validate.MostInputBytes {
				return Source{}, tooLarge(path)
			}
			buffer.Grow(int(info.Size()) + bytes.MinRead)
		}
		source.Name, from = path, f
	}
	if _, err := buffer.ReadFrom(io.LimitReader(from, validate.MostInputBytes+1)); err != nil {
		return Source{}, unreadable(source.Name, err)
	}
	if source.Data = buffer.Bytes(); len(source.Data) > validate.MostInputBytes {
		return Source{}, tooLarge(source.Name)
	}
	return source, nil
}

func unreadable(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fault.New(name, "cannot be read: %v", err)
}

func tooLarge(name string) error {
	return fault.New(name, "the input is past the limit of %d MiB", validate.MostInputBytes>>20)
}

// Read makes one portfolio of the sources. It is not validated yet, since options can still change it.
func Read(sources []Source, o ReadOptions) (*pb.Portfolio, error) {
	d, err := assemble(sources, o)
	if err != nil {
		return nil, err
	}
	return d.Portfolio, d.Faults.Err()
}

// Locate puts the file and line before each fault that err finds in the portfolio that Read made
// of the same arguments. Other errors pass unchanged. It reads the sources again, so that a run
// with no fault does not pay for keeping their lines.
func Locate(err error, sources []Source, o ReadOptions) error {
	if !fault.Is(err) {
		return err
	}
	d, readErr := assemble(sources, o)
	if readErr != nil {
		return err
	}
	return d.Locate(err)
}

func assemble(sources []Source, o ReadOptions) (*draft.Draft, error) {
	if len(sources) != 1 {
		return nil, fault.New("", "give one file")
	}
	source := sources[0]
	content, _, err := text.Decode(source.Data, o.Encoding)
	switch {
	case err != nil:
		return nil, fault.New(source.Name, "%v", err)
	case strings.TrimSpace(content) == "":
		return nil, fault.New(source.Name, "the file is empty")
	case psplib.IsSM(content):
		return psplib.ReadSM(source.Name, content)
	case psplib.IsRCP(content):
		return psplib.ReadRCP(source.Name, content)
	}
	return tree.ReadPortfolio(source.Name, syntaxOf(content))
}

func syntaxOf(content string) tree.Syntax {
	if strings.HasPrefix(strings.TrimSpace(content), "{") {
		return tree.JSON(content)
	}
	return tree.YAML(content)
}

// ReadResult reads a result that was stored as JSON or YAML.
func ReadResult(source Source) (*pb.Result, error) {
	content, _, err := text.Decode(source.Data, "")
	if err != nil {
		return nil, fault.New(source.Name, "%v", err)
	}
	return tree.ReadResult(source.Name, syntaxOf(content))
}
