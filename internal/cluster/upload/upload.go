// Package upload reads the files of a request as the command line would, but in a child process.
//
// A goroutine cannot be stopped, and neither a stack overflow nor a lack of memory can be recovered
// from. So only a process of its own keeps a fault in a reader from stalling or ending the
// coordinator. The child is this same program, started again: see child.go.
package upload

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// MostFiles bounds the files of one request.
const MostFiles = 1000

const longestName = 1024

// ErrFailed is the error for a reader that broke down, which is no fault of the caller's.
var ErrFailed = errors.New("the files could not be read")

// A Request is a SolveRequest or a SubmitJobRequest.
type Request interface {
	GetPortfolio() *pb.Portfolio
	GetFiles() []*pb.File
	GetReadOptions() *pb.ReadOptions
	GetTask() pb.Question_Task
	GetOptions() *pb.Options
}

// Portfolio returns the request's portfolio: the one given, or the one that its files make. A
// portfolio from files has been found valid for the task and options, and its faults are a
// *diag.FaultList that names files and lines.
func Portfolio(ctx context.Context, request Request) (*pb.Portfolio, error) {
	switch files := request.GetFiles(); {
	case len(files) == 0 && proto.Size(request.GetReadOptions()) > 0:
		return nil, diag.NewFault("read_options", "says how to read files, but the request has none")
	case len(files) == 0:
		return request.GetPortfolio(), nil
	case request.GetPortfolio() != nil:
		return nil, diag.NewFault("files", "give files or a portfolio, not both")
	}
	portfolio := &pb.Portfolio{}
	if err := ask(ctx, forSolving, request.GetFiles(), request.GetReadOptions(), request.GetTask(), request.GetOptions(), portfolio); err != nil {
		return nil, err
	}
	return portfolio, nil
}

// ask has a child read the files for a purpose, and decodes its answer.
func ask(ctx context.Context, why purpose, files []*pb.File, reading *pb.ReadOptions, task pb.Question_Task, options *pb.Options, answer proto.Message) error {
	o := order{Purpose: why, Task: task, Reading: format.OptionsOf(reading, nil)}
	var err error
	if o.Sources, o.Reading.With, err = sources(files); err != nil {
		return err
	}
	if o.Options, err = proto.Marshal(options); err != nil {
		return diag.NewFault("options", "%v", err)
	}
	data, err := supervise(ctx, o, usualLimits)
	if err != nil {
		return err
	}
	return proto.Unmarshal(data, answer)
}

// sources parts the files from their overlays, and refuses what needs no reading to be refused.
func sources(files []*pb.File) (base, overlays []format.Source, err error) {
	if len(files) > MostFiles {
		return nil, nil, diag.NewFault("files", "%d are past the limit of %d", len(files), MostFiles)
	}
	size := 0
	for i, file := range files {
		place := fmt.Sprintf("files[%d]", i)
		if len(file.GetName()) > longestName {
			return nil, nil, diag.NewFault(place+".name", "%d bytes are past the limit of %d", len(file.GetName()), longestName)
		}
		source := format.Source{Name: cmp.Or(file.GetName(), place), Data: file.GetContent()}
		if size += len(source.Data); size > validate.MostInputBytes {
			return nil, nil, diag.NewFault(source.Name, "the input is past the limit of %d MiB", validate.MostInputBytes>>20)
		}
		if file.GetOverlay() {
			overlays = append(overlays, source)
		} else {
			base = append(base, source)
		}
	}
	if len(base) == 0 {
		return nil, nil, diag.NewFault("files", "give at least one file that is not an overlay")
	}
	return base, overlays, nil
}
