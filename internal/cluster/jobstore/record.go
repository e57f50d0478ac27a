// Package jobstore keeps jobs in etcd.
//
// A job is a small record and some blobs: its request, its checkpoint and the pages of its result.
// Blobs are written first, and count only once a record names them, so each change is seen all at
// once or not at all. These are the keys, under /tstar/:
//
//	jobs/ID              the Record, as JSON
//	blobs/ID/NAME/N      chunk N of a blob, which is compressed with zstd as a whole
//	open/ID              present while the job is unfinished; "interrupt" once its search must end
//	open-by/CALLER/ID    the same for a job that has a caller; CALLER is the SHA-256 of the name
//	requests/HASH        the id of the job with no caller whose request_id has this SHA-256
//	requests/CALLER/HASH the same among one caller's jobs
//	expiry/TIME/ID       present once the job is finished; TIME is when to delete it
//	uploads/ID           the time at which a submission began to write blobs, until it is done
//	notice               why the leader can advance no job; empty if it can
package jobstore

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/tstar/tstar/internal/cluster/etcd"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Format is the latest version of a job's keys and record, which adds callers, priorities and
// labels. A job with none of those is still written in format 1, so that during an upgrade the
// earlier release can run it. Later releases must go on reading both: testdata holds a store in each.
const Format = 2

const (
	jobPrefix     = etcd.Root + "jobs/"
	blobPrefix    = etcd.Root + "blobs/"
	openPrefix    = etcd.Root + "open/"
	openByPrefix  = etcd.Root + "open-by/"
	requestPrefix = etcd.Root + "requests/"
	expiryPrefix  = etcd.Root + "expiry/"
	uploadPrefix  = etcd.Root + "uploads/"
	recountKey    = etcd.Root + "recount"
	noticeKey     = etcd.Root + "notice"

	interruptMark = "interrupt"
)

// Errors that a caller can act on. Any other means that etcd did not answer, and that a write may
// or may not have landed.
var (
	ErrNotFound    = errors.New("there is no such job: it was never submitted, was deleted, or has expired")
	ErrConflict    = errors.New("this request_id already names a job with a different request")
	ErrFull        = errors.New("the cluster can take no more for now")
	ErrFinished    = errors.New("the job is already finished")
	ErrDeposed     = errors.New("this coordinator no longer leads")
	ErrLaterFormat = errors.New("the job was stored by a later release of tstar")
	ErrDamaged     = errors.New("the stored job is damaged")
)

// A Record is all about a job but its blobs.
type Record struct {
	Format    int               `json:"format"`
	ID        string            `json:"id"`
	RequestID string            `json:"request_id,omitzero"`
	Name      string            `json:"name,omitzero"`
	Task      pb.Question_Task  `json:"task"`
	Caller    string            `json:"caller,omitzero"`
	Priority  int32             `json:"priority,omitzero"`
	Labels    map[string]string `json:"labels,omitempty"`
	// Hash is the SHA-256 of the request, a serialised SolveRequest with only its question.
	Hash    []byte `json:"hash"`
	Request Blob   `json:"request"` // the first release dropped its chunks as the job finished

	State       pb.Job_State `json:"state"`
	Created     time.Time    `json:"created"`
	Started     time.Time    `json:"started,omitzero"`
	Finished    time.Time    `json:"finished,omitzero"`
	Expires     time.Time    `json:"expires,omitzero"`
	Interrupted bool         `json:"interrupted,omitzero"`
	Progress    Progress     `json:"progress,omitzero"`
	Waiting     string       `json:"waiting,omitzero"` // why this job in particular is held up
	// Starts counts the times that a leader has taken the job up since it last advanced.
	Starts     int        `json:"starts,omitzero"`
	Checkpoint Checkpoint `json:"checkpoint,omitzero"`

	Pages    []Blob `json:"pages,omitzero"` // each a serialised GetResultResponse with no token
	Error    string `json:"error,omitzero"`
	BadInput bool   `json:"bad_input,omitzero"` // the Error lies in the request
}

// Progress is how far a job has come.
type Progress struct {
	Phase    string   `json:"phase"`
	Fraction float64  `json:"fraction"`
	BestCost *float64 `json:"best_cost,omitzero"`
}

// A Checkpoint is a snapshot, which only builds with the same fingerprint can use.
type Checkpoint struct {
	Snapshot    Blob          `json:"snapshot"`
	Fingerprint string        `json:"fingerprint"`
	Elapsed     time.Duration `json:"elapsed_ns"`
}

// Open reports whether the job is unfinished.
func (r *Record) Open() bool { return r.State == pb.Job_QUEUED || r.State == pb.Job_RUNNING }

func (r *Record) expiryKey() string { return expiryAt(r.Expires) + "/" + r.ID }

func expiryAt(t time.Time) string { return fmt.Sprintf("%s%015d", expiryPrefix, t.UnixMilli()) }

// callerFolder is the part of a key that keeps callers apart. It is empty for a job with no caller.
func (r *Record) callerFolder() string {
	if r.Caller == "" {
		return ""
	}
	return fmt.Sprintf("%x/", sha256.Sum256([]byte(r.Caller)))
}

func (r *Record) requestKey() string {
	return fmt.Sprintf("%s%s%x", requestPrefix, r.callerFolder(), sha256.Sum256([]byte(r.RequestID)))
}

func (r *Record) openByKey() string { return openByPrefix + r.callerFolder() + r.ID }

// IsID reports whether text has the form of a job's id.
func IsID(text string) bool { return idPattern().MatchString(text) }

var idPattern = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[0-9a-f]{13}-[a-z2-7]{8}$`) })

// newID sorts by time, and has 40 random bits to tell apart the jobs of one microsecond.
func newID(now time.Time) string {
	return fmt.Sprintf("%013x-%s", now.UnixMicro(), strings.ToLower(rand.Text()[:8]))
}

func decodeRecord(data []byte) (*Record, error) {
	var r Record
	err := json.Unmarshal(data, &r) // fills what it can, even if a later format has changed a type
	switch {
	case r.Format > Format:
		return nil, fmt.Errorf("%w, in format %d; this one reads up to %d", ErrLaterFormat, r.Format, Format)
	case err != nil:
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return &r, nil
}
