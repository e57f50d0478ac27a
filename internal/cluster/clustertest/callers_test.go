//go:build unix

package clustertest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"

	"github.com/tstar/tstar/internal/cluster/secure"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func callersFile(t testing.TB, lines ...string) (path string) {
	path = filepath.Join(t.TempDir(), "callers")
	must(t, os.WriteFile(path, []byte(strings.Join(lines, "\r\n")), 0o600))
	return path
}

// listed pages through a list one job at a time, and returns the ids.
func listed(t testing.TB, planner pb.PlannerServiceClient, filters *pb.ListJobsRequest) (ids []string) {
	t.Helper()
	for filters.PageSize = 1; ; {
		page, err := planner.ListJobs(within(t), filters)
		must(t, err)
		for _, job := range page.Jobs {
			ids = append(ids, job.Id)
		}
		if filters.PageToken = page.NextPageToken; filters.PageToken == "" {
			return ids
		}
	}
}

func TestCallersSeeOnlyTheirOwnJobs(t *testing.T) {
	r, file := newRing(t), callersFile(t, "# Planning", "ana hers", "ben his", "ben spare", "root theirs admin")
	server := serve(t, "--threads=0", "--max-jobs=2", "--token-file", r.token, "--callers-file", file)
	as := func(token string) pb.PlannerServiceClient {
		return pb.NewPlannerServiceClient(dialAs(t, server.Address, secure.Config{Token: token}))
	}
	ana, ben, administrator, operator, ctx := as("hers"), as("his"), as("theirs"), as(secret), within(t)
	submit := func(planner pb.PlannerServiceClient, caller, requestID string) *pb.Job {
		t.Helper()
		request := small(t, 1)
		request.Caller, request.RequestId, request.Labels = caller, requestID, map[string]string{"day": requestID}
		response, err := planner.SubmitJob(ctx, request)
		must(t, err)
		return response.Job
	}
	hers, nobodys := submit(ana, "", "monday"), submit(operator, "", "monday")
	// Neither her name nor her request_id gets him her job, and her full queue does not stop him.
	herSecond, his := submit(operator, "ana", "tuesday"), submit(ben, "ana", "monday")
	if hers.Caller != "ana" || herSecond.Caller != "ana" || his.Caller != "ben" || nobodys.Caller != "" || submit(as("spare"), "", "monday").Id != his.Id {
		t.Errorf("the jobs: %v, %v, %v, %v", hers, herSecond, his, nobodys)
	}
	_, err := ana.SubmitJob(ctx, small(t, 1))
	expectCode(t, err, codes.ResourceExhausted, "--max-jobs")

	for _, id := range []string{hers.Id, nobodys.Id} {
		_, get := ben.GetJob(ctx, &pb.GetJobRequest{Id: id})
		_, result := ben.GetResult(ctx, &pb.GetResultRequest{Id: id})
		_, cancel := ben.CancelJob(ctx, &pb.CancelJobRequest{Id: id})
		_, interrupt := ben.CancelJob(ctx, &pb.CancelJobRequest{Id: id, KeepBest: true})
		_, remove := ben.DeleteJob(ctx, &pb.DeleteJobRequest{Id: id})
		stream, err := ben.WatchJob(ctx, &pb.WatchJobRequest{Id: id})
		must(t, err)
		_, watch := stream.Recv()
		for _, err := range []error{get, result, cancel, interrupt, remove, watch} {
			expectCode(t, err, codes.NotFound, "no such job")
		}
	}
	if methods := len(methodsOf(pb.PlannerService_ServiceDesc)); methods != 10 {
		t.Errorf("there are now %d methods; try each new one on another caller's job", methods)
	}

	_, err = administrator.CancelJob(ctx, &pb.CancelJobRequest{Id: herSecond.Id})
	must(t, err)
	all := []string{hers.Id, nobodys.Id, herSecond.Id, his.Id}
	for i, c := range []struct {
		who     pb.PlannerServiceClient
		filters *pb.ListJobsRequest
		want    []string
	}{
		{ana, &pb.ListJobsRequest{}, []string{hers.Id, herSecond.Id}},
		{ben, &pb.ListJobsRequest{}, []string{his.Id}},
		{ben, &pb.ListJobsRequest{Caller: "ana"}, nil},
		{operator, &pb.ListJobsRequest{}, all},
		{administrator, &pb.ListJobsRequest{}, all},
		{administrator, &pb.ListJobsRequest{Caller: "ana", States: []pb.Job_State{pb.Job_QUEUED, pb.Job_FAILED}}, []string{hers.Id}},
		{administrator, &pb.ListJobsRequest{Labels: map[string]string{"day": "tuesday"}}, []string{herSecond.Id}},
		{administrator, &pb.ListJobsRequest{Labels: map[string]string{"night": ""}}, nil},
	} {
		if got := listed(t, c.who, c.filters); !slices.Equal(got, c.want) {
			t.Errorf("list %d: %v, want %v", i, got, c.want)
		}
	}

	// Deleting his job leaves her request_id in place, and taking his lines out shuts him out.
	_, err = ben.DeleteJob(ctx, &pb.DeleteJobRequest{Id: his.Id})
	must(t, err)
	if again := submit(ana, "", "monday"); again.Id != hers.Id || again.Interrupted {
		t.Errorf("her job is now %v", again)
	}
	must(t, os.WriteFile(file, []byte("ana hers\n"), 0o600))
	revoked := dialAs(t, server.Address, secure.Config{Token: "his"})
	eventually(t, "his token to be refused", func() bool {
		return try(t, revoked, pb.PlannerService_ListJobs_FullMethodName) == codes.Unauthenticated
	})
}

func TestCallersTokenOpensNoWorkerAndNoEtcd(t *testing.T) {
	r, file := newRing(t), callersFile(t, "root theirs admin")
	for name, guard := range map[string]struct {
		flags    []string
		operator secure.Config
	}{
		"token":       {[]string{"--token-file", r.token}, secure.Config{CAFile: r.ca, Token: secret}},
		"certificate": {[]string{"--tls-client-ca", r.ca}, secure.Config{CAFile: r.ca, CertFile: r.cert, KeyFile: r.key}},
	} {
		t.Run(name, func(t *testing.T) {
			etcd, flags := freeAddress(t), append(r.tlsFlags(), guard.flags...)
			server := serve(t, append(flags, "--threads=1", "--etcd-listen", etcd, "--callers-file", file)...)
			worker := listen(t, command(t, "tstar", append([]string{"worker", "--etcd=https://" + etcd}, flags...)...))
			caller := func(address string) *grpc.ClientConn {
				return dialAs(t, address, secure.Config{CAFile: r.ca, Token: "theirs"})
			}
			const list, describe = pb.PlannerService_ListJobs_FullMethodName, pb.WorkerService_Describe_FullMethodName
			if code := try(t, caller(server.Address), list); code != codes.OK {
				t.Errorf("the planner: %v", code)
			}
			if code := try(t, dialAs(t, server.Address, secure.Config{CAFile: r.ca}), list); code != codes.Unauthenticated {
				t.Errorf("the planner, with no credential: %v", code)
			}
			for _, c := range [][2]string{{server.Address, describe}, {worker.Address, describe}, {etcd, etcdserverpb.Maintenance_Status_FullMethodName}} {
				if ours, theirs := try(t, dialAs(t, c[0], guard.operator), c[1]), try(t, caller(c[0]), c[1]); ours != codes.OK || theirs == codes.OK {
					t.Errorf("%s gives the operator %v, and a caller %v", c[1], ours, theirs)
				}
			}
			_, login := etcdserverpb.NewAuthClient(caller(etcd)).Authenticate(within(t), &etcdserverpb.AuthenticateRequest{Name: "root", Password: "theirs"})
			_, read := etcdserverpb.NewKVClient(caller(etcd)).Range(metadata.AppendToOutgoingContext(within(t), "token", "theirs"), &etcdserverpb.RangeRequest{Key: []byte("/")})
			if login == nil || read == nil {
				t.Errorf("in etcd's own way, logging in gives %v and reading %v", login, read)
			}
		})
	}
}

func TestCommandLineNamesAndFindsAJob(t *testing.T) {
	server := serve(t, "--threads=1")
	for _, step := range []struct {
		args    string
		status  int
		mention string
	}{
		{"simulate FILE --replications=100 --caller=ana --priority=-3 --label=site=north,east", 0, ""},
		{"simulate FILE --replications=100 --label=" + strings.Repeat("k", 64) + "=", 2, "limit of 63"},
		{"jobs list --state=succeeded,failed --caller=ana --label=site=north,east", 0, "ana     -3        site=north,east"},
		{"jobs list --caller=ben --json", 0, "{}"},
		{"jobs list --state=done", 2, "--state"},
	} {
		args := append(strings.Fields(step.args), "--server", server.Address)
		if args[1] == "FILE" {
			args[1] = examplePath(t)
		}
		if stdout, stderr, status := tstar(t, args...); status != step.status || !strings.Contains(stdout+stderr, step.mention) {
			t.Errorf("%s: exit status %d, want %d and %q in:\n%s%s", step.args, status, step.status, step.mention, stdout, stderr)
		}
	}
}
