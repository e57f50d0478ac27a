package fleet

import (
	"context"
	"strings"
	"testing"
	"time"
)

// background runs a job of one batch, and returns once the batch is before the fleet.
func (r *rig) background(ctx context.Context, id string, claim Claim, count int) *Job {
	ctx, end := context.WithCancel(ctx)
	j := r.Job(ctx, id, claim, []byte(id))
	go func() {
		defer end()
		_ = r.runBatch(ctx, j, count) // the test may end first
	}()
	await(func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return j.batch != nil
	})
	return j
}

// A script is a worker whose tasks end only when the test says so. Each job's id is one letter.
type script struct {
	*rig
	begun chan scripted
}

type scripted struct {
	job string
	end chan struct{}
}

func newScript(t *testing.T, threads int) script {
	begun := make(chan scripted)
	return script{newRig(t, 1, threads, func(ctx context.Context, _ *echo, task string) error {
		s := scripted{task[:1], make(chan struct{})}
		select {
		case begun <- s:
		case <-ctx.Done():
		}
		select {
		case <-s.end:
		case <-ctx.Done():
		}
		return nil
	}), begun}
}

// play ends the next tasks as they begin, and returns their jobs.
func (s script) play(tasks int) (jobs string) {
	for range tasks {
		task := <-s.begun
		jobs += task.job
		close(task.end)
	}
	return jobs
}

func TestOneCallersJobsGoByPriorityAndThenOldestFirst(t *testing.T) {
	s := newScript(t, 1)
	s.background(t.Context(), "a", Claim{Order: 1}, 3)
	s.background(t.Context(), "c", Claim{Order: 3}, 2)
	s.background(t.Context(), "b", Claim{Order: 2}, 2)
	s.background(t.Context(), "l", Claim{Priority: -1}, 2)
	s.background(t.Context(), "h", Claim{Order: 4, Priority: 1}, 2)
	s.background(t.Context(), "s", Claim{Order: 5}, 2).Hurry()
	if got, want := s.play(13), "ashhaabbccsll"; got != want {
		t.Errorf("the tasks ran as %s, want %s", got, want)
	}
}

func TestCallersGetEqualThreadsWhateverTheirJobsAndPriorities(t *testing.T) {
	s := newScript(t, 6)
	for order := range int64(5) {
		s.background(t.Context(), "a", Claim{Caller: "ana", Order: order, Priority: 9}, 1000)
	}
	for _, name := range []string{"ben", "cai"} {
		j := s.Job(t.Context(), name[:1], Claim{Caller: name, Order: 9}, []byte(name[:1]))
		s.change(func() { j.served = longJob }) // so that it stops no task, however slow this test is
		go s.runBatch(t.Context(), j, 1000)     //nolint:errcheck // it ends with the test
		await(func() bool { return j.Waiting() > 0 })
	}
	var first []scripted
	for range 6 {
		first = append(first, <-s.begun)
	}
	var next string
	for _, task := range first {
		close(task.end)
		next += (<-s.begun).job
	}
	if strings.Count(next, "a") != 2 || strings.Count(next, "b") != 2 {
		t.Errorf("the threads went to %s", next)
	}
}

func TestShortJobsGetATenthBesideALongOne(t *testing.T) {
	f := &Fleet{}
	long, short, low := &Job{claim: Claim{Order: 1}}, &Job{claim: Claim{Order: 2}}, &Job{claim: Claim{Priority: -1}}
	for _, j := range []*Job{long, short, low} {
		f.addJob(j)
	}
	for range 10_000 {
		for j, overtaking := range long.caller.inTurn() {
			if j != long && long.served < longJob {
				t.Fatal("a job that may itself be short was overtaken")
			}
			j.charge(10*time.Millisecond, overtaking)
			break
		}
	}
	if short.served.Round(100*time.Millisecond) != 10*time.Second || low.served != 0 {
		t.Errorf("of 100 s, the later job had %v and one of lower priority %v", short.served, low.served)
	}
}

func TestThreadIsKeptForAJobBetweenItsBatches(t *testing.T) {
	s := newScript(t, 1)
	pausing := s.Job(t.Context(), "p", Claim{Order: 1}, []byte("p"))
	s.change(func() { pausing.expectedUntil = time.Now().Add(time.Hour) })
	s.background(t.Context(), "o", Claim{Order: 2}, 1)
	go s.runBatch(t.Context(), pausing, 2) //nolint:errcheck // the order shows it
	// After this batch it has no other, and the thread must not be kept for ever.
	if got := s.play(3); got != "ppo" {
		t.Errorf("the tasks ran as %s", got)
	}
}

func TestLongTaskIsStoppedOnceForAnotherCallersShortJob(t *testing.T) {
	s := newScript(t, 1)
	s.background(t.Context(), "l", Claim{Caller: "ana"}, 1)
	<-s.begun // and it does not end
	s.background(t.Context(), "s", Claim{Caller: "ben"}, 1)
	if got := s.play(1); got != "s" {
		t.Fatalf("the thread went to %s", got)
	}
	again := <-s.begun
	second := s.background(t.Context(), "t", Claim{Caller: "ben"}, 1)
	await(func() bool { return second.Waiting() > 2*preemptAfter || s.workers[0].loads.Load() > 2 })
	close(again.end)
	if got := again.job + s.play(1); got != "lt" || s.Load().Backlog > 1 || s.config.Counters.Retried.Load() > 0 {
		t.Errorf("the tasks then ran as %s, with %+v", got, s.Load())
	}
}
