package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"
	"syscall"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// startServer runs a line of shell that ends in a server, until the test ends. It returns the
// addresses that the server logs, by their messages.
func (d desk) startServer(line string) map[string]string {
	d.Helper()
	cmd := d.command(line + " --log-format json")
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	stderr, err := cmd.StderrPipe()
	d.must(err)
	d.must(cmd.Start())
	d.Cleanup(func() {
		if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 0 {
			d.Errorf("%s: SIGTERM ended it with %v", line, cmd.ProcessState)
		}
	})
	addresses, log := map[string]string{}, ""
	for lines := bufio.NewScanner(stderr); lines.Scan(); log += lines.Text() + "\n" {
		var entry struct{ Msg, Address string }
		_ = json.Unmarshal(lines.Bytes(), &entry) // a fault in the flags is plain text
		if addresses[entry.Msg] = entry.Address; entry.Msg == "listening" {
			go func() {
				for lines.Scan() { // or a full pipe would stall the server
					continue
				}
			}()
			return addresses
		}
	}
	d.Fatalf("%s did not listen:\n%s", line, log)
	return nil
}

func TestReleaseJobStoreOpensAndItsJobsFinish(t *testing.T) {
	d := newReleaseDesk(t)
	d.run(0, "mkdir -m 700 data && tar -C data -xzf store/data-dir.tar.gz")
	server := " --server " + d.startServer("exec tstar serve --listen 127.0.0.1:0 --data-dir data")["listening"]

	var stored, listed pb.ListJobsResponse
	d.must(protojson.Unmarshal([]byte(d.read("store/jobs.json")), &stored))
	ids := map[string]string{}
	for _, job := range stored.Jobs {
		ids[job.RequestId] = job.Id
	}
	finished, _ := d.run(0, "tstar jobs result --json "+ids["finished"]+server)
	if finished != d.read("store/finished.json") {
		t.Error("the finished job's result has changed")
	}
	// Repeating a command finds its job, and that job gives what the command gives here.
	for name, command := range map[string]string{
		"half-done": "tstar levels portfolios/clinic.json --effort 0.5 --replications 2000 --json",
		"queued":    "tstar simulate portfolios/substations.json --replications 2000 --json",
	} {
		remote, _ := d.run(0, command+" --request-id "+name+server)
		if local, _ := d.run(0, command); remote != local {
			t.Errorf("the %s job's result is not the local one", name)
		}
	}

	list, _ := d.run(0, "tstar jobs list --json"+server)
	d.must(protojson.Unmarshal([]byte(list), &listed))
	if len(listed.Jobs) != len(stored.Jobs) {
		t.Fatalf("the store had %d jobs, and now has %d", len(stored.Jobs), len(listed.Jobs))
	}
	for k, then := range stored.Jobs {
		now := listed.Jobs[k]
		if then.FinishTime != nil && !proto.Equal(now, then) ||
			then.FinishTime == nil && (now.State != pb.Job_SUCCEEDED || now.Id != then.Id || !proto.Equal(now.CreateTime, then.CreateTime)) {
			t.Errorf("the job\n%v\nis now\n%v", then, now)
		}
	}
}

func TestReleaseClientSolvesAJob(t *testing.T) {
	d := newReleaseDesk(t)
	address := d.startServer("exec tstar serve --listen 127.0.0.1:0")["listening"]
	connection, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	d.must(err)
	defer connection.Close()

	// The client knows only the release's protos. It speaks JSON to the test.
	service := d.described("PlannerService").(protoreflect.ServiceDescriptor)
	called := map[protoreflect.Name]bool{}
	call := func(name protoreflect.Name, request string, last proto.Message) {
		t.Helper()
		method := service.Methods().ByName(name)
		in, out := dynamicpb.NewMessage(method.Input()), dynamicpb.NewMessage(method.Output())
		d.must(protojson.Unmarshal([]byte(request), in))
		stream, err := connection.NewStream(t.Context(), &grpc.StreamDesc{ServerStreams: true}, fmt.Sprintf("/%s/%s", service.FullName(), name))
		d.must(err)
		d.must(stream.SendMsg(in))
		d.must(stream.RecvMsg(out))
		for ; err == nil; err = stream.RecvMsg(out) {
			d.must(protojson.Unmarshal([]byte(protojson.Format(out)), last))
		}
		called[name] = true
	}

	request := `{"portfolio": ` + d.read("portfolios/office.json") + `, "options": {"effort": 0.02, "replications": 4000}, "request_id": "one"}`
	var solved pb.SolveResponse
	call("Solve", request, &solved)
	local, _ := d.run(0, "tstar plan portfolios/office.json --json"+quickly)
	d.sameAsStored("the result of Solve", "Result", local, protojson.Format(solved.Result))
	var page pb.GetResultResponse
	id := fmt.Sprintf(`{"id": %q}`, solved.JobId)
	if call("GetResult", id, &page); page.GetResult().GetStatus() != pb.Result_MET || !proto.Equal(page.Result, solved.Result) {
		t.Errorf("GetResult gives the status %v, or another result than Solve", page.GetResult().GetStatus())
	}
	var jobs pb.ListJobsResponse
	var workers pb.ListWorkersResponse
	call("ListJobs", "{}", &jobs)
	if call("ListWorkers", "{}", &workers); len(jobs.Jobs) != 1 || len(workers.Workers) != 1 {
		t.Errorf("there are %d jobs and %d workers", len(jobs.Jobs), len(workers.Workers))
	}
	for _, name := range strings.Fields("SubmitJob GetJob WatchJob CancelJob DeleteJob") {
		var answer pb.GetJobResponse // all five have its shape
		if name == "SubmitJob" {
			call("SubmitJob", request, &answer)
		} else {
			call(protoreflect.Name(name), id, &answer)
		}
		if answer.GetJob().GetId() != solved.JobId || answer.GetJob().GetState() != pb.Job_SUCCEEDED {
			t.Errorf("%s answers %v", name, &answer)
		}
	}
	if len(called) != service.Methods().Len() {
		t.Errorf("%d of the release's %d RPCs were called", len(called), service.Methods().Len())
	}
}
