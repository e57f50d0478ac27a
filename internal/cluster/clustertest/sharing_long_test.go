//go:build unix && long

package clustertest

import (
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The wait is counted in the other caller's jobs, which a busy machine slows as much.
func TestShortJobPassesAnotherCallersThreeHundred(t *testing.T) {
	server := serve(t, "--threads=2")
	caller := callerOf(t, server.Address)
	// Both are plans of many short rounds. Each of the 300 is at least twice as long.
	short, crowd := trialOf(t, 150*time.Millisecond), proto.CloneOf(trialOf(t, 400*time.Millisecond).request)
	short.request.Caller, crowd.Caller = "ben", "ana"
	var ids []string
	for range 300 {
		ids = append(ids, caller.submit(crowd))
	}
	finished := func() float64 { return server.metric("tstar_jobs_finished_total") }

	before, began := finished(), time.Now()
	caller.expect(caller.submit(short.request), short.want)
	took, meanwhile := time.Since(began), finished()-before-1
	if t.Logf("it took %v, while %v of the other's finished", took, meanwhile); meanwhile > 5 || before > 200 {
		t.Errorf("it was held up, or %v had finished before it came", before)
	}

	// Among one caller's jobs a higher priority goes first, and the rest go oldest first.
	crowd.Priority = 1
	caller.result(caller.submit(crowd))
	done, err := caller.JobsWhere(within(t), &pb.ListJobsRequest{Caller: "ana", States: []pb.Job_State{pb.Job_SUCCEEDED}})
	must(t, err)
	const atOnce = 8 // later jobs take the threads that the oldest leaves free
	if latest := done[max(0, len(done)-2)]; len(done) > 250 || len(done) > 1 && latest.Id > ids[len(done)+atOnce] {
		t.Errorf("%d have finished, among them %v", len(done), latest)
	}
}
