package upload

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// limits bound one child.
type limits struct {
	Time  time.Duration
	Bytes uint64
}

// usualLimits leave room for the largest input that the readers accept, on a busy machine.
var usualLimits = limits{Time: 2 * time.Minute, Bytes: 4 << 30}

// Children run in two lanes, each of a fixed width, so that their memory is bounded and ordinary
// schedules never wait behind huge ones.
var (
	smallLane = make(chan struct{}, 4)
	largeLane = make(chan struct{}, 1)
)

const largeInput = 16 << 20

// A purpose is what the files are read for.
type purpose int

const (
	forSolving  purpose = iota // the reply is a Portfolio
	forChecking                // the reply is a CheckFilesResponse
)

// An order is what a child reads on its standard input.
type order struct {
	Purpose purpose
	Sources []format.Source
	Reading format.ReadOptions
	Task    pb.Question_Task
	Options []byte // a serialised pb.Options
	Limits  limits
}

// A reply is what it writes on its standard output. One field is set.
type reply struct {
	Message []byte
	Faults  *diag.FaultList
	Failure string
}

func (o order) lane() chan struct{} {
	size := 0
	for _, sources := range [][]format.Source{o.Sources, o.Reading.With} {
		for _, source := range sources {
			size += len(source.Data)
		}
	}
	if size > largeInput {
		return largeLane
	}
	return smallLane
}

// supervise runs a child on the order, and returns the serialised message that it replies with.
func supervise(ctx context.Context, o order, within limits) ([]byte, error) {
	lane := o.lane()
	select {
	case lane <- struct{}{}:
		defer func() { <-lane }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	o.Limits = within
	timed, cancel := context.WithTimeout(ctx, within.Time)
	defer cancel()
	r, err := runChild(timed, o)
	exit, _ := errors.AsType[*exec.ExitError](err)
	switch name := o.Sources[0].Name; {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && timed.Err() != nil:
		return nil, diag.NewFault(name, "reading it takes longer than the server's limit of %v", within.Time)
	case exit != nil && exit.ExitCode() == exitOutOfMemory:
		return nil, diag.NewFault(name, "reading it takes more memory than the server's limit of %d MiB", within.Bytes>>20)
	case err != nil:
		return nil, fmt.Errorf("%w: %w", ErrFailed, err)
	case r.Faults != nil:
		return nil, r.Faults
	case r.Failure != "":
		return nil, fmt.Errorf("%w: %s", ErrFailed, r.Failure)
	}
	return r.Message, nil
}

func runChild(ctx context.Context, o order) (r reply, err error) {
	program, err := ownProgram()
	if err != nil {
		return r, err
	}
	child := exec.CommandContext(ctx, program)
	child.Env = []string{childVariable + "=1"} // it has no use for the server's secrets
	var stdout, stderr bytes.Buffer
	child.Stdout, child.Stderr = &stdout, &stderr
	stdin, err := child.StdinPipe() // stays open until Wait: the child takes its end for ours
	if err != nil {
		return r, err
	}
	if err := child.Start(); err != nil {
		return r, err
	}
	sendErr := gob.NewEncoder(stdin).Encode(o)
	if sendErr != nil {
		_ = stdin.Close()
	}
	if err := child.Wait(); err != nil {
		firstLine, _, _ := strings.Cut(stderr.String(), "\n")
		return r, errors.Join(fmt.Errorf("%w %.200s", err, firstLine), sendErr)
	}
	err = gob.NewDecoder(&stdout).Decode(&r)
	return r, err
}

// ownProgram is the path of the running program. Linux's holds even after an upgrade has replaced the file.
func ownProgram() (string, error) {
	const running = "/proc/self/exe"
	if _, err := os.Stat(running); runtime.GOOS == "linux" && err == nil {
		return running, nil
	}
	return os.Executable()
}
