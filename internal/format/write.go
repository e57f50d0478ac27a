package format

import (
	"io"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/format/mspdi"
	"github.com/tstar/tstar/internal/format/sheet"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// WriteJSON writes any message as protobuf JSON with the proto's own names and zeros omitted. The
// bytes are the same from every run and build.
func WriteJSON(w io.Writer, m proto.Message) error { return jsonyaml.WriteJSON(w, m) }

// CheckExt reports a file extension, with or without its dot, that names no format that is written here.
func CheckExt(ext string) error {
	switch formatOf(ext) {
	case "json", "yaml", "yml", "csv", "xlsx", "xml":
		return nil
	}
	return diag.NewFault("", "the extension %q names no format that can be written; use json, yaml, csv, xlsx or xml", ext)
}

func formatOf(ext string) string { return strings.ToLower(strings.TrimPrefix(ext, ".")) }

// WritePortfolio writes the portfolio in the format that a file extension names.
func WritePortfolio(w io.Writer, ext string, p *pb.Portfolio) error {
	switch formatOf(ext) {
	case "csv":
		return cells.WriteCSV(w, sheet.Tables(p))
	case "xlsx":
		return cells.WriteXLSX(w, append(sheet.Tables(p), sheet.Guide()))
	case "xml":
		return mspdi.Write(w, p, nil)
	}
	return writeTree(w, ext, p)
}

// WriteStarter writes the portfolio in a text as a spreadsheet to be edited into one's own.
func WriteStarter(w io.Writer, ext, text string) error {
	p, err := Read([]Source{{"starter", []byte(text)}}, ReadOptions{})
	if err != nil {
		return err
	}
	if formatOf(ext) == "csv" {
		return cells.WriteCSV(w, sheet.StarterTables(p))
	}
	return cells.WriteXLSX(w, append(sheet.StarterTables(p), sheet.StarterGuide()))
}

// WriteResult writes a result in the format that a file extension names. The portfolio supplies
// names, and may be nil except for MS Project XML.
func WriteResult(w io.Writer, ext string, p *pb.Portfolio, result *pb.Result) error {
	switch formatOf(ext) {
	case "csv":
		return cells.WriteCSV(w, []cells.Table{sheet.ResultTable(asPlanned(p, result), result)})
	case "xlsx":
		return cells.WriteXLSX(w, sheet.ResultTables(asPlanned(p, result), result))
	case "xml":
		if p == nil {
			return diag.NewFault("", "MS Project XML needs the portfolio as well as the result")
		}
		return mspdi.Write(w, p, result)
	}
	return writeTree(w, ext, result)
}

// asPlanned returns the portfolio with the crews from which the result's plan chose.
func asPlanned(p *pb.Portfolio, result *pb.Result) *pb.Portfolio {
	o := &pb.Options{Crews: result.GetQuestion().GetOptions().GetCrews()}
	if p == nil || validate.Options(pb.Question_PLAN, o) != nil {
		return p
	}
	planned, _ := adjust.Apply(p, o) // it fails only without a portfolio, or on a deadline
	return planned
}

func writeTree(w io.Writer, ext string, m proto.Message) error {
	switch formatOf(ext) {
	case "json":
		return jsonyaml.WriteJSON(w, m)
	case "yaml", "yml":
		return jsonyaml.WriteYAML(w, m)
	}
	return CheckExt(ext)
}
