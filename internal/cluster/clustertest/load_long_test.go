//go:build unix && long

package clustertest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestReadmeCommandPlansAsEveryLocalRunDoes(t *testing.T) {
	t.Parallel()
	c := mixedCluster(t)
	planned(t, c, readmePlan(t, c.coordinators[0]))
}

// largePortfolio returns the JSON of so many projects of 120 activities.
func largePortfolio(t testing.TB, projects int) []byte {
	need(t, "python3")
	portfolio, err := exec.Command("python3", fixture.Shared(t, "tools/portfolios.py"), "large", fmt.Sprint(projects)).Output()
	must(t, err)
	return portfolio
}

func TestLargestPortfolioThroughGrpcurl(t *testing.T) {
	t.Parallel()
	need(t, "grpcurl", "bash")
	portfolio := largePortfolio(t, 840)
	path := filepath.Join(t.TempDir(), "large.json")
	must(t, os.WriteFile(path, portfolio, 0o600))
	c := newCluster(t, 1, 0, "--checkpoint-every=3s", "--lease=10s")
	c.addWorker("--lease=10s")
	c.addWorker("--lease=10s")
	server := c.coordinators[0]

	var first pb.SolveResponse
	must(t, protojson.Unmarshal([]byte(shell(t, server, fmt.Sprintf(
		`(echo '{"task": "SIMULATE", "options": {"replications": 500}, "portfolio":'; cat %s; echo '}') | grpcurl -plaintext -d @ %s tstar.v1.PlannerService/Solve`,
		path, documentedAddress))), &first))
	got, pages := first.Result, 1
	for token := first.NextPageToken; token != ""; pages++ {
		var page pb.GetResultResponse
		must(t, protojson.Unmarshal([]byte(shell(t, server, fmt.Sprintf(
			`grpcurl -plaintext -d '{"id": %q, "page_token": %q}' %s tstar.v1.PlannerService/GetResult`,
			first.JobId, token, documentedAddress))), &page))
		proto.Merge(got, page.Result)
		token = page.NextPageToken
	}
	t.Logf("%d MB in; %d activities out, in %d pages; %v checkpoints; the coordinator has %.0f MiB resident", len(portfolio)/1e6,
		len(got.Activities), pages, server.metric("tstar_checkpoints_total"), server.metric("process_resident_memory_bytes")/(1<<20))
	want, _ := local(t, nil, "simulate", path, "--replications=500")
	if same(t, got, want); pages < 2 {
		t.Error("the result fitted one page")
	}
}

func TestCrowdOfClients(t *testing.T) {
	const clients, jobsEach, waves = 50, 10, 3
	c := newCluster(t, 2, 2, "--lease=10s")
	var want [jobsEach]*pb.Result
	var requests [jobsEach]*pb.SubmitJobRequest
	for k := range want {
		requests[k] = small(t, uint64(k))
		job, err := solve.Prepare(requests[k].Portfolio, requests[k].Task, requests[k].Options)
		must(t, err)
		want[k], err = job.Solve(t.Context(), task.Pool{Model: job.Model()}, task.Hooks{})
		must(t, err)
	}
	servers := append(c.coordinators, c.workers...)
	idle := map[*process]float64{}
	for _, p := range servers {
		idle[p] = p.metric("go_goroutines")
	}

	// The first wave fills pools and caches. What the later ones leave behind is a leak.
	heap := map[*process]float64{}
	for wave := range waves {
		began := time.Now()
		var crowd sync.WaitGroup
		for client := range clients {
			conn := dial(t, c.coordinators[client%2].Address)
			crowd.Go(func() {
				defer conn.Close()
				for k, r := range requests {
					// The name makes each request new to the workers' caches.
					request := &pb.SolveRequest{Portfolio: proto.CloneOf(r.Portfolio), Task: r.Task, Options: r.Options}
					request.Portfolio.Name = fmt.Sprint(wave, "/", client, "/", k)
					response, err := pb.NewPlannerServiceClient(conn).Solve(within(t), request)
					if err != nil || !proto.Equal(response.Result.Makespan, want[k].Makespan) || response.Result.Question.PortfolioHash != solve.Hash(request.Portfolio) {
						t.Errorf("job %s: %.200v, %v", request.Portfolio.Name, response, err)
					}
				}
			})
		}
		crowd.Wait()
		t.Logf("wave %d: %d jobs in %v", wave, clients*jobsEach, time.Since(began).Round(time.Millisecond))

		for _, p := range servers {
			// A follower that has now used its client's watcher and its compressor keeps a few.
			eventually(t, "goroutines to end", func() bool { return p.metric("go_goroutines") <= idle[p]+10 })
			live := liveHeap(t, p)
			t.Logf("  %s: %v goroutines (%v before), %.1f MiB live", p.cmd.Args[1], p.metric("go_goroutines"), idle[p], live/(1<<20))
			if wave == 0 {
				heap[p] = live
			} else if live > heap[p]+4<<20 {
				t.Errorf("the heap of the %s grew from %.0f to %.0f bytes", p.cmd.Args[1], heap[p], live)
			}
		}
	}

	ended := map[string]int{}
	for _, p := range c.coordinators {
		for _, match := range regexp.MustCompile(`"msg":"job (started|succeeded)","job":"[^"]+"`).FindAllString(p.log.String(), -1) {
			ended[match]++
		}
	}
	jobs, err := c.caller().Jobs(within(t))
	if err != nil || len(jobs) != waves*clients*jobsEach || len(ended) != 2*len(jobs) {
		t.Errorf("%d jobs are stored, with %d starts and ends (%v)", len(jobs), len(ended), err)
	}
	for event, times := range ended {
		if times != 1 {
			t.Errorf("%d times: %s", times, event)
		}
	}
}

// liveHeap scrapes an idle process until the garbage of scraping has caused two collections, the
// second of which empties the pools.
func liveHeap(t testing.TB, p *process) float64 {
	for goal := p.metric("go_gc_duration_seconds_count") + 2; p.metric("go_gc_duration_seconds_count") < goal; {
		must(t, t.Context().Err())
	}
	return p.metric("go_memstats_next_gc_bytes") / 2
}

// BenchmarkCancel measures the time from CancelJob until the workers are idle.
func BenchmarkCancel(b *testing.B) {
	c := newCluster(b, 1, 2)
	caller := c.caller()
	busy := func() float64 {
		return c.workers[0].metric("tstar_worker_busy_threads") + c.workers[1].metric("tstar_worker_busy_threads")
	}
	request := small(b, 1)
	request.Options.Replications = proto.Uint32(1e9)
	for b.Loop() {
		b.StopTimer()
		id := caller.submit(request)
		eventually(b, "busy workers", func() bool { return busy() == 2 })
		b.StartTimer()
		_, err := caller.Cancel(within(b), id, false)
		must(b, err)
		eventually(b, "idle workers", func() bool { return busy()+c.coordinators[0].metric("tstar_jobs_running") == 0 })
	}
}
