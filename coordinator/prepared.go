package coordinator

import (
	"crypto/sha256"
	"sync"
	"time"

	"github.com/tstar/tstar/internal/cluster/intake"
	"github.com/tstar/tstar/internal/solve"
)

// A leader keeps up to mostPrepared of the models that it has built to check requests, each for
// preparedFor: long enough for a job that starts at once, and not for one that queues.
const mostPrepared, preparedFor = 4, 5 * time.Second

// preparedJobs saves a leader from building a model twice, which takes seconds for a large portfolio.
type preparedJobs struct {
	mu   sync.Mutex
	jobs map[[sha256.Size]byte]*solve.Job // by the hash of the stored request
}

func (p *preparedJobs) keep(request []byte, job *solve.Job) {
	hash := sha256.Sum256(request)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.jobs == nil {
		p.jobs = map[[sha256.Size]byte]*solve.Job{}
	}
	if len(p.jobs) < mostPrepared {
		p.jobs[hash] = job
		time.AfterFunc(preparedFor, func() { p.remove(hash) })
	}
}

func (p *preparedJobs) remove(hash [sha256.Size]byte) *solve.Job {
	p.mu.Lock()
	defer p.mu.Unlock()
	job := p.jobs[hash]
	delete(p.jobs, hash)
	return job
}

// take returns the job of a stored request, which it prepares unless one was kept.
func (p *preparedJobs) take(request []byte) (*solve.Job, error) {
	if job := p.remove(sha256.Sum256(request)); job != nil {
		return job, nil
	}
	return intake.Prepare(request)
}
