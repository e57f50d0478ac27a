//go:build linux || darwin

// Speedup measures how much faster a cluster of any size could run a job than one thread does. It
// runs the job on one thread, records each step with its CPU time and the steps that it waited for,
// and prints the total time over the longest chain, by phase.
//
//	go run ./internal/cluster/speedup [-task plan] [-options JSON] [-steps FILE.csv] FILE
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/pprof"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/intake"
	"github.com/tstar/tstar/internal/cluster/pages"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "speedup:", err)
		os.Exit(1)
	}
}

func run() error {
	taskName := flag.String("task", "plan", "the solving command")
	optionsJSON := flag.String("options", "{}", `its options, such as {"spread": {"low": 0.8, "high": 1.5}, "deadline_date": "2018-05-07"}`)
	stepsFile := flag.String("steps", "", "write every step to this CSV `file`")
	profileFile := flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	flag.Parse()
	kind, known := pb.Question_Task_value[strings.ToUpper(*taskName)]
	if flag.NArg() != 1 || !known {
		return errors.New("name one portfolio file and, with -task, a solving command")
	}
	options := &pb.Options{}
	if err := protojson.Unmarshal([]byte(*optionsJSON), options); err != nil {
		return fmt.Errorf("-options: %w", err)
	}
	source, err := format.ReadFile(flag.Arg(0), os.Stdin)
	if err != nil {
		return err
	}
	portfolio, err := format.Read([]format.Source{source}, format.ReadOptions{})
	if err != nil {
		return err
	}
	request, err := intake.Canonical(portfolio, pb.Question_Task(kind), options)
	if err != nil {
		return err
	}
	if *profileFile != "" {
		profile, err := os.Create(*profileFile)
		if err != nil {
			return err
		}
		defer profile.Close()
		if err := pprof.StartCPUProfile(profile); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	steps, result, err := record(request)
	if err != nil {
		return err
	}
	fmt.Printf("%s, cost %.10g\n\n", result.Status, result.Cost)
	if err := printSummary(os.Stdout, steps); err != nil || *stepsFile == "" {
		return err
	}
	return os.WriteFile(*stepsFile, stepsAsCSV(steps), 0o666)
}

// record takes a request through all that a cluster does with it.
func record(request []byte) ([]step, *pb.Result, error) {
	runtime.LockOSThread() // threadTime is that of one thread
	defer runtime.UnlockOSThread()
	r := newRecorder(threadTime)
	r.phase = "starting"
	job, err := intake.Prepare(request)
	if err != nil {
		return nil, nil, err
	}
	// The leader builds the model as it accepts the request, and then each worker does. The total
	// counts that once, since one machine would do it once.
	r.endOwnStep("building the model")
	built := r.steps[0].time
	r.latest = r.add(step{what: "building it on the workers", overhead: true, time: built, waitedFor: []int{r.latest}})
	r.model = job.Model()

	result, err := job.Solve(context.Background(), r, task.Hooks{
		Progress:   func(p task.Progress) { r.enterPhase(p.Phase) },
		Checkpoint: func(func() []byte) {}, // so that the job keeps its journal, as on a cluster
	})
	if err != nil {
		return nil, nil, err
	}
	r.enterPhase("storing the result")
	for _, page := range pages.Split(result, pages.Limit) {
		if _, err := proto.Marshal(page); err != nil {
			return nil, nil, err
		}
	}
	r.endOwnStep(ownStep)
	return r.steps, result, nil
}
