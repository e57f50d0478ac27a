//go:build unix

package clustertest

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/wire"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func expectCode(t testing.TB, err error, code codes.Code, mention string) {
	t.Helper()
	if status.Code(err) != code || !strings.Contains(status.Convert(err).Message(), mention) {
		t.Errorf("got %v, want %v that mentions %q", err, code, mention)
	}
}

func serve(t testing.TB, flags ...string) *process {
	t.Helper()
	return listen(t, command(t, "tstar", slices.Concat([]string{"serve", "--data-dir", t.TempDir(), "--listen=127.0.0.1:0", "--metrics-listen=127.0.0.1:0"}, flags)...))
}

func TestLifeOfAJob(t *testing.T) {
	c := newCluster(t, 2, 0, "--max-jobs=2")
	follower := c.other(c.leader())
	planner, ctx := pb.NewPlannerServiceClient(dial(t, follower.Address)), within(t)
	request := small(t, 1)
	request.RequestId = "monday"
	submitted, err := planner.SubmitJob(ctx, request)
	must(t, err)
	id := submitted.Job.Id

	watch, err := planner.WatchJob(ctx, &pb.WatchJobRequest{Id: id})
	must(t, err)
	for waiting := ""; waiting != "no workers are registered"; {
		change, err := watch.Recv()
		must(t, err)
		if waiting = change.Job.Waiting; change.Job.State != pb.Job_QUEUED {
			t.Fatalf("with no workers: %v", change.Job)
		}
	}
	eventually(t, "a backlog to scale on", func() bool { return c.leader().metric("tstar_backlog") == 1 })
	_, err = planner.GetResult(ctx, &pb.GetResultRequest{Id: id})
	expectCode(t, err, codes.FailedPrecondition, "QUEUED")

	// A caller of Solve that is cut off leaves its job behind.
	solve := &pb.SolveRequest{Portfolio: request.Portfolio, Task: request.Task, Options: small(t, 2).Options, RequestId: "tuesday"}
	calling, hangUp := context.WithCancel(ctx)
	go planner.Solve(calling, solve) //nolint:errcheck // it is cancelled
	eventually(t, "a second job", func() bool { return c.leader().metric("tstar_backlog") == 2 })
	hangUp()

	_, err = planner.SubmitJob(ctx, small(t, 3))
	expectCode(t, err, codes.ResourceExhausted, "--max-jobs")
	if repeated, err := planner.SubmitJob(ctx, request); err != nil || repeated.Job.Id != id {
		t.Errorf("a repeated request gave %v, %v", repeated, err)
	}
	different := small(t, 2)
	different.RequestId = "monday"
	_, err = planner.SubmitJob(ctx, different)
	expectCode(t, err, codes.AlreadyExists, id)

	c.addWorker()
	var last *pb.Job
	for change, err := watch.Recv(); !errors.Is(err, io.EOF); change, err = watch.Recv() {
		must(t, err)
		last = change.Job
	}
	if last.GetState() != pb.Job_SUCCEEDED || last.Waiting != "" || last.Name != request.Portfolio.Name || last.ExpireTime == nil {
		t.Errorf("the last change: %v", last)
	}
	solved, err := planner.Solve(ctx, solve)
	must(t, err)
	want, _ := local(t, nil, "simulate", examplePath(t), "--seed=2", "--replications=100")
	same(t, solved.Result, want)

	first, err := planner.ListJobs(ctx, &pb.ListJobsRequest{PageSize: 1})
	must(t, err)
	second, err := planner.ListJobs(ctx, &pb.ListJobsRequest{PageToken: first.NextPageToken})
	must(t, err)
	if all := append(first.Jobs, second.Jobs...); len(all) != 2 || all[0].Id != id || all[1].Id != solved.JobId || second.NextPageToken != "" {
		t.Errorf("the pages of jobs: %v, %v", first, second)
	}

	if cancelled, err := planner.CancelJob(ctx, &pb.CancelJobRequest{Id: id}); err != nil || cancelled.Job.State != pb.Job_SUCCEEDED {
		t.Errorf("cancelling a finished job gave %v, %v", cancelled, err)
	}
	_, err = planner.GetResult(ctx, &pb.GetResultRequest{Id: id, PageToken: "7"})
	expectCode(t, err, codes.InvalidArgument, "page_token")
	_, err = planner.DeleteJob(ctx, &pb.DeleteJobRequest{Id: id})
	must(t, err)
	_, err = planner.GetJob(ctx, &pb.GetJobRequest{Id: id})
	expectCode(t, err, codes.NotFound, "no such job")
	_, err = planner.SubmitJob(ctx, different)
	must(t, err)
}

func TestBadInputIsRefusedWithAllItsFaults(t *testing.T) {
	planner := pb.NewPlannerServiceClient(dial(t, serve(t).Address))
	request := small(t, 1)
	request.Portfolio.Confidence = proto.Float64(90)
	request.Portfolio.Activities[1].Predecessors[0].Id = "nowhere"
	_, err := planner.SubmitJob(within(t), request)
	expectCode(t, err, codes.InvalidArgument, "nowhere")
	if faults := wire.Faults(err); faults == nil || len(faults.Faults) != 2 || faults.Faults[0].Place == "" {
		t.Errorf("faults: %v", faults)
	}
	_, err = planner.Solve(within(t), &pb.SolveRequest{})
	expectCode(t, err, codes.InvalidArgument, "activities")
	_, err = planner.GetJob(within(t), &pb.GetJobRequest{})
	expectCode(t, err, codes.InvalidArgument, "id")
	if jobs, err := planner.ListJobs(within(t), &pb.ListJobsRequest{}); err != nil || len(jobs.Jobs) > 0 {
		t.Errorf("jobs: %v, %v", jobs, err)
	}
}

func TestSmallJobsPassAnEndlessOneWhichIsThenCancelled(t *testing.T) {
	for _, places := range []string{"2", "1"} {
		t.Run("--max-running "+places, func(t *testing.T) {
			server := serve(t, "--threads=1", "--max-running", places)
			caller := callerOf(t, server.Address)
			long := caller.submit(endless(t))
			eventually(t, "progress", func() bool { return caller.job(long).Progress.GetPhase() != "" })

			caller.result(caller.submit(small(t, 1)))
			if places == "1" {
				eventually(t, "the long job to go on", func() bool { return server.logged("job resumed") > 0 })
			}

			job, err := caller.Cancel(within(t), long, false)
			if err != nil || job.State != pb.Job_CANCELLED {
				t.Fatalf("%v, %v", job, err)
			}
			eventually(t, "the worker to be free", func() bool {
				return server.metric("tstar_jobs_running")+server.metric("tstar_worker_busy_threads") == 0
			})
		})
	}
}

func TestCtrlCKeepsTheBestPlan(t *testing.T) {
	server := serve(t, "--threads=1")
	caller := callerOf(t, server.Address)
	cli := launch(t, command(t, "tstar", "levels", examplePath(t), "--time-limit=1h", "--replications=2000", "--json", "--server", server.Address))
	eventually(t, "a best cost", func() bool {
		jobs, err := caller.Jobs(within(t))
		return err == nil && len(jobs) == 1 && jobs[0].Progress.GetBestCost() > 0
	})
	cli.signal(syscall.SIGINT)
	status := cli.wait()
	if result := parseResult(t, cli.stdout.String()); status != 130 || !result.Interrupted || len(result.Plan.Activities) == 0 {
		t.Errorf("exit status %d, result %.300v", status, result)
	}
}

func TestCtrlCCancelsAJobWithNoWorkers(t *testing.T) {
	server := serve(t, "--threads=0")
	cli := launch(t, command(t, "tstar", "plan", examplePath(t), "--server", server.Address))
	eventually(t, "the job", func() bool { return server.metric("tstar_jobs_queued") == 1 })
	cli.signal(syscall.SIGINT)
	status := cli.wait()
	if jobs, err := callerOf(t, server.Address).Jobs(within(t)); status != 130 || err != nil || jobs[0].State != pb.Job_CANCELLED {
		t.Errorf("exit status %d; %v, %v", status, jobs, err)
	}
}

func TestFinishedJobsExpire(t *testing.T) {
	caller := callerOf(t, serve(t, "--retention=1s").Address)
	caller.submit(small(t, 1))
	eventually(t, "the job to expire", func() bool {
		jobs, err := caller.Jobs(within(t))
		return err == nil && len(jobs) == 0
	})
}

func TestJobsCommands(t *testing.T) {
	etcd := freeAddress(t)
	server := serve(t, "--threads=0", "--etcd-listen", etcd)
	cmd := command(t, "tstar", "worker")
	cmd.Env = append(cmd.Env, "TSTAR_ETCD=http://"+etcd, "TSTAR_THREADS=3")
	worker := listen(t, cmd)
	caller := callerOf(t, server.Address)
	done, running := caller.submit(small(t, 1)), caller.submit(endless(t))
	report := filepath.Join(t.TempDir(), "result.json")

	for _, step := range []struct {
		args    []string
		status  int
		mention string
	}{
		{[]string{"watch", done}, 0, "SUCCEEDED"},
		{[]string{"cancel", running}, 0, "CANCELLED"},
		{[]string{"watch", running}, 1, "has no result"},
		{[]string{"list"}, 0, "Three substations"},
		{[]string{"list", "--json"}, 0, `"request_id"`},
		{[]string{"get", done}, 0, "SIMULATE"},
		{[]string{"workers"}, 0, worker.Address},
		{[]string{"result", done, "-o", report}, 0, "Airport substation"},
		{[]string{"result", running}, 1, "CANCELLED"},
		{[]string{"delete", done}, 0, done},
		{[]string{"get", done}, 1, "no such job"},
		{[]string{"get"}, 2, "arg"},
	} {
		stdout, stderr, status := tstar(t, slices.Concat([]string{"jobs"}, step.args, []string{"--server", server.Address})...)
		if status != step.status || !strings.Contains(stdout+stderr, step.mention) {
			t.Errorf("jobs %v: exit status %d, want %d and %q in:\n%s%s", step.args, status, step.status, step.mention, stdout, stderr)
		}
	}
}

func TestHealthFollowsEtcd(t *testing.T) {
	c := newCluster(t, 0, 0)
	for _, p := range []*process{c.addCoordinator("--health-listen=127.0.0.1:0"), c.addWorker("--health-listen=127.0.0.1:0")} {
		eventually(t, "readiness", func() bool { return serving(t, p.Health, "") && serving(t, p.Address, "") })
	}
	c.members[0].kill()
	for _, p := range []*process{c.coordinators[0], c.workers[0]} {
		eventually(t, "no readiness", func() bool { return !serving(t, p.Health, "") })
		if !serving(t, p.Health, "liveness") {
			t.Error("it would be restarted for etcd's outage")
		}
		p.signal(syscall.SIGTERM)
		if status := p.wait(); status != 0 {
			t.Errorf("exit status %d", status)
		}
	}
}

func serving(t testing.TB, address, service string) bool {
	conn := dial(t, address)
	defer conn.Close()
	response, _ := healthpb.NewHealthClient(conn).Check(within(t), &healthpb.HealthCheckRequest{Service: service})
	return response.GetStatus() == healthpb.HealthCheckResponse_SERVING
}
