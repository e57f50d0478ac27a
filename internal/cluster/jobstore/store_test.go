package jobstore

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/etcd"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var ctx = context.Background()

// bench is a store on a real etcd, with a leader whose term lasts while termKey exists.
type bench struct {
	*Leader
	t *testing.T
}

const termKey = "/term"

func newBench(t *testing.T, quotaMiB int64, queue int) bench {
	server, err := etcd.Embed(ctx, t.TempDir(), quotaMiB<<20, zap.NewNop())
	must(t, err)
	t.Cleanup(server.Close)
	_, err = server.Client.Put(ctx, termKey, "")
	must(t, err)
	return bench{New(server.Client, Limits{Queue: queue, Retention: time.Hour}).Lead(exists(termKey)), t}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got %v, want %v", err, want)
	}
}

// noise does not compress.
func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(data)
	return data
}

func (b bench) submit(requestID string, request []byte) *Record {
	b.t.Helper()
	r, _, err := b.Submit(ctx, Submission{RequestID: requestID, Request: request})
	must(b.t, err)
	return r
}

func (b bench) get(id string) *Record {
	b.t.Helper()
	r, err := b.Get(ctx, id)
	must(b.t, err)
	return r
}

func (b bench) list() (records []*Record) {
	b.t.Helper()
	for r, err := range b.List(ctx, "") {
		must(b.t, err)
		records = append(records, r)
	}
	return records
}

func (b bench) read(id string, blob Blob) []byte {
	b.t.Helper()
	data, err := b.Read(ctx, id, blob)
	must(b.t, err)
	return data
}

func (b bench) expectKeys(prefix string, want int64) {
	b.t.Helper()
	keys, err := b.client.Get(ctx, prefix, clientv3.WithPrefix(), clientv3.WithKeysOnly())
	if err != nil || keys.Count != want {
		b.t.Errorf("under %s: %v, %v; want %d keys", prefix, keys.Kvs, err, want)
	}
}

func TestLargeJobFromSubmissionToExpiry(t *testing.T) {
	b := newBench(t, 256, 10)
	request, snapshot, page := noise(3*chunkSize+1), noise(chunkSize+2), noise(2*chunkSize+3)
	r := b.submit("large", request)
	if !bytes.Equal(b.read(r.ID, r.Request), request) {
		t.Error("the request changed")
	}
	for range 3 {
		must(t, b.SaveCheckpoint(ctx, r.ID, snapshot, "build", time.Second))
	}
	b.expectKeys(blobPrefix, 4+2)
	if !bytes.Equal(b.read(r.ID, b.get(r.ID).Checkpoint.Snapshot), snapshot) {
		t.Error("the snapshot changed")
	}

	must(t, b.Succeed(ctx, PackResult(r.ID, [][]byte{page, []byte("last")})))
	r = b.get(r.ID)
	if r.State != pb.Job_SUCCEEDED || !bytes.Equal(b.read(r.ID, r.Pages[0]), page) || string(b.read(r.ID, r.Pages[1])) != "last" {
		t.Errorf("the result changed: %+v", r)
	}
	expect(t, b.SaveCheckpoint(ctx, r.ID, snapshot, "build", 0), ErrFinished)
	expect(t, b.Fail(ctx, r.ID, "late", false), ErrFinished)
	b.expectKeys(blobPrefix, 4+3+1)

	janitor := Janitor{Store: b.Store}
	must(t, janitor.Tidy(ctx, r.Expires.Add(-time.Second)))
	b.get(r.ID)
	must(t, janitor.Tidy(ctx, r.Expires.Add(time.Second)))
	b.expectKeys(etcd.Root, 0)
}

func TestDeposedLeaderWritesNothing(t *testing.T) {
	b := newBench(t, 256, 10)
	r := b.submit("", []byte("request"))
	deposed, err := b.client.Delete(ctx, termKey)
	must(t, err)

	_, err = b.Update(ctx, r.ID, func(r *Record) { r.State = pb.Job_RUNNING })
	expect(t, err, ErrDeposed)
	for _, size := range []int{1, 2 * chunkSize} {
		expect(t, b.SaveCheckpoint(ctx, r.ID, noise(size), "build", 0), ErrDeposed)
		expect(t, b.Succeed(ctx, PackResult(r.ID, [][]byte{noise(size)})), ErrDeposed)
	}
	expect(t, b.Fail(ctx, r.ID, "no", false), ErrDeposed)
	expect(t, b.Notify(ctx, "no"), ErrDeposed)
	if space, err := b.Space(ctx); err != nil || space.revision != deposed.Header.Revision {
		t.Errorf("etcd went from revision %d to %d (%v)", deposed.Header.Revision, space.revision, err)
	}
}

func TestRivalSubmissions(t *testing.T) {
	b := newBench(t, 256, 5)
	// Each has a Store of its own, as each coordinator does.
	race := func(submission func(i int) Submission) (ids []string, refused int) {
		var mu sync.Mutex
		var rivals sync.WaitGroup
		for i := range 8 {
			rivals.Go(func() {
				r, _, err := New(b.client, b.limits).Submit(ctx, submission(i))
				mu.Lock()
				defer mu.Unlock()
				if err == nil {
					ids = append(ids, r.ID)
				} else {
					refused++
					expect(t, err, ErrFull)
				}
			})
		}
		rivals.Wait()
		slices.Sort(ids)
		return slices.Compact(ids), refused
	}

	request := noise(chunkSize + 1)
	if ids, refused := race(func(int) Submission { return Submission{RequestID: "same", Request: request} }); len(ids) != 1 || refused > 0 {
		t.Errorf("one request_id gave jobs %v and %d refusals", ids, refused)
	}
	b.expectKeys(blobPrefix, 2)
	_, _, err := b.Submit(ctx, Submission{RequestID: "same", Request: []byte("other")})
	expect(t, err, ErrConflict)
	if ids, _ := race(func(i int) Submission { return Submission{Request: []byte{byte(i)}} }); len(ids) != 4 {
		t.Errorf("%d jobs took the last 4 places", len(ids))
	}
}

func TestAbandonedUploadIsSweptAway(t *testing.T) {
	b := newBench(t, 256, 10)
	r := &Record{ID: "orphan", Created: time.Now()}
	_, chunks := pack(r.ID, "request", noise(chunkSize+1))
	must(t, b.upload(ctx, r, chunks))
	janitor := Janitor{Store: b.Store}
	must(t, janitor.Tidy(ctx, r.Created))
	b.expectKeys(etcd.Root, 3)
	must(t, janitor.Tidy(ctx, r.Created.Add(2*longestUpload)))
	b.expectKeys(etcd.Root, 0)
}

func TestEtcdNeverFills(t *testing.T) {
	b := newBench(t, 16, 1000)
	janitor := Janitor{Store: b.Store}
	r := b.submit("", []byte("request"))
	for i := range 40 { // 2.5 times the quota
		must(t, b.SaveCheckpoint(ctx, r.ID, noise(chunkSize-1000+i), "build", 0))
		must(t, janitor.Tidy(ctx, time.Now()))
		time.Sleep(measuredAfter / 3) // a write counts twice until etcd has measured it
	}

	var err error
	for i := 0; err == nil; i++ {
		_, _, err = b.Submit(ctx, Submission{Request: noise(chunkSize/2 + i)})
		time.Sleep(30 * time.Millisecond) // etcd measures itself every 100 ms
	}
	if !errors.Is(err, ErrFull) || !strings.Contains(err.Error(), "quota of 16 MiB") {
		t.Fatalf("near the quota: %v", err)
	}
	must(t, b.Succeed(ctx, PackResult(r.ID, [][]byte{[]byte("an accepted job still finishes")})))
}

func TestJanitorClearsTheAlarm(t *testing.T) {
	b := newBench(t, 16, 10)
	var err error
	for err == nil {
		_, err = b.commit(ctx, nil, clientv3.OpPut("/history", string(noise(chunkSize))))
	}
	expect(t, err, ErrFull)
	janitor := Janitor{Store: b.Store}
	for try := 0; err != nil && try < 100; try++ {
		must(t, janitor.Tidy(ctx, time.Now()))
		_, _, err = b.Submit(ctx, Submission{Request: []byte("request")})
		time.Sleep(20 * time.Millisecond)
	}
	must(t, err)
}

// load puts a fixture's keys in etcd. A fixture is never written again: it is what a release left there.
func (b bench) load(fixture string) {
	t := b.t
	text, err := os.ReadFile(fixture)
	must(t, err)
	var keys map[string]struct {
		Text   string
		Base64 []byte
	}
	must(t, json.Unmarshal(text, &keys))
	for key, value := range keys {
		_, err := b.client.Put(ctx, key, value.Text+string(value.Base64))
		must(t, err)
	}
}

func TestFormat2Opens(t *testing.T) {
	b := newBench(t, 256, 1)
	b.load("testdata/format2.json")
	job := Submission{RequestID: "monday", Caller: "ana", Priority: -2, Labels: map[string]string{"site": "north"}, Request: []byte("request")}
	r, isNew, err := b.Submit(ctx, job)
	if err != nil || isNew || r.Caller != "ana" || string(b.read(r.ID, r.Request)) != "request" {
		t.Fatalf("her request_id gave %+v, %v", r, err)
	}
	job.Priority++
	_, _, err = b.Submit(ctx, job)
	expect(t, err, ErrConflict)
	job.RequestID = "tuesday"
	_, _, err = b.Submit(ctx, job)
	expect(t, err, ErrFull)
	_, err = b.Delete(ctx, r.ID)
	must(t, err)
	b.expectKeys(etcd.Root, 0)
	if plain := b.submit("monday", []byte("request")); plain.Format != 1 {
		t.Errorf("the first release could not run a job in format %d", plain.Format)
	}
}

// A commit is sent again when its answer is lost, and the first may land after all, at any time.
func TestSubmissionThatLandsTwiceIsStoredOnce(t *testing.T) {
	b := newBench(t, 256, 10)
	r := b.submit("", noise(chunkSize+1))
	queued, err := put(r)
	must(t, err)
	must(t, b.Succeed(ctx, PackResult(r.ID, [][]byte{[]byte("result")})))

	if again, err := b.admit(ctx, r, nil, []clientv3.Op{queued}); again != r || err != nil {
		t.Errorf("the second try gave %v, %v", again, err)
	}
	must(t, b.upload(ctx, r, nil))
	must(t, (&Janitor{Store: b.Store}).Tidy(ctx, r.Created.Add(2*longestUpload)))
	if done := b.get(r.ID); done.State != pb.Job_SUCCEEDED || string(b.read(r.ID, done.Pages[0])) != "result" {
		t.Errorf("the job is now %+v", done)
	}
}

func TestFormat1Opens(t *testing.T) {
	b := newBench(t, 256, 10)
	b.load("testdata/format1.json")
	records := b.list()
	if len(records) != 2 {
		t.Fatal(records)
	}
	done, running := records[0], records[1]
	var page pb.GetResultResponse
	must(t, proto.Unmarshal(b.read(done.ID, done.Pages[0]), &page))
	if done.State != pb.Job_SUCCEEDED || page.Result.Cost != 42 {
		t.Errorf("the finished job: %+v, %v", done, &page)
	}
	var request pb.SolveRequest
	stored := b.read(running.ID, running.Request)
	must(t, proto.Unmarshal(stored, &request))
	got := fmt.Sprintln(running.State, running.Task, running.Interrupted, running.Progress.Phase, *running.Progress.BestCost,
		running.Checkpoint.Elapsed, string(b.read(running.ID, running.Checkpoint.Snapshot)), request.Portfolio.Name)
	if want := "RUNNING LEVELS true choosing levels 50 3s snapshot Shed\n"; got != want {
		t.Errorf("the running job: %swant %s", got, want)
	}
	if again := b.submit("tuesday", stored); again.ID != running.ID {
		t.Error("its request_id was forgotten")
	}
	following, stop := context.WithCancel(ctx)
	b.FollowOpen(following, func(open map[string]OpenJob) {
		if stop(); len(open) != 1 || !open[running.ID].Interrupted {
			t.Errorf("the queue: %v", open)
		}
	})
	must(t, (&Janitor{Store: b.Store}).Tidy(ctx, done.Expires.Add(time.Second)))
	_, err := b.Get(ctx, done.ID)
	expect(t, err, ErrNotFound)
}

func TestLaterFormatIsLeftAlone(t *testing.T) {
	b := newBench(t, 256, 10)
	_, err := b.client.Put(ctx, jobPrefix+"new", `{"format": 3, "state": "paused"}`)
	must(t, err)
	_, err = b.Cancel(ctx, "new", false)
	expect(t, err, ErrLaterFormat)
	if records := b.list(); records[0].ID != "new" || !strings.Contains(records[0].Error, "format 3") {
		t.Error(records)
	}
}
