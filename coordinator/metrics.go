package coordinator

import (
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"google.golang.org/grpc/codes"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type metrics struct {
	submissions, finished *prometheus.CounterVec
	checkpoints           prometheus.Counter
	etcdUsed, etcdQuota   prometheus.Gauge
}

func (c *Coordinator) registerMetrics() metrics {
	factory := promauto.With(c.config.Metrics)
	// Followers report 0, so that a sum or a maximum over all coordinators is right.
	ofTerm := func(name, help string, value func(*term) int) {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 {
			if t := c.term.Load(); t != nil {
				return float64(value(t))
			}
			return 0
		})
	}
	ofTerm("tstar_leader", "1 while this coordinator leads.", func(*term) int { return 1 })
	ofTerm("tstar_backlog", "The threads that could be used now: tasks running or ready to, and one for each queued job.",
		func(t *term) int { return t.fleet.Load().Backlog + t.admission.count().waiting })
	ofTerm("tstar_jobs_queued", "Jobs that wait for workers or for their turn.", func(t *term) int { return t.admission.count().waiting })
	ofTerm("tstar_jobs_running", "Jobs being computed.", func(t *term) int { return t.admission.count().running })
	ofTerm("tstar_workers", "Workers that are ready for tasks.", func(t *term) int { return t.fleet.Load().Workers })
	ofTerm("tstar_threads", "The threads of those workers.", func(t *term) int { return t.fleet.Load().Threads })
	ofTerm("tstar_busy_threads", "The threads that have a task.", func(t *term) int { return t.fleet.Load().Busy })

	factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "tstar_etcd_out_of_space", Help: "1 while etcd's space alarm stops all writes."}, func() float64 {
		if c.OutOfSpace() {
			return 1
		}
		return 0
	})

	counter := func(name, help string, labels prometheus.Labels, count *atomic.Uint64) {
		factory.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help, ConstLabels: labels}, func() float64 { return float64(count.Load()) })
	}
	counter("tstar_tasks_total", "Tasks answered.", prometheus.Labels{"kind": "replications"}, &c.counters.Replications)
	counter("tstar_tasks_total", "Tasks answered.", prometheus.Labels{"kind": "search"}, &c.counters.SearchSteps)
	counter("tstar_tasks_retried_total", "Tasks given out again because a worker was lost or draining.", nil, &c.counters.Retried)
	counter("tstar_tasks_duplicated_total", "Tasks given to a second worker because the first was slow.", nil, &c.counters.Duplicated)

	m := metrics{
		submissions: factory.NewCounterVec(prometheus.CounterOpts{Name: "tstar_submissions_total", Help: "Submissions, by gRPC status code."}, []string{"code"}),
		finished:    factory.NewCounterVec(prometheus.CounterOpts{Name: "tstar_jobs_finished_total", Help: "Jobs that this coordinator ran to their end."}, []string{"state"}),
		checkpoints: factory.NewCounter(prometheus.CounterOpts{Name: "tstar_checkpoints_total", Help: "Checkpoints saved."}),
		etcdUsed:    factory.NewGauge(prometheus.GaugeOpts{Name: "tstar_etcd_used_bytes", Help: "The space in use in etcd."}),
		etcdQuota:   factory.NewGauge(prometheus.GaugeOpts{Name: "tstar_etcd_quota_bytes", Help: "etcd's quota."}),
	}
	// A series that first appears at 1 shows no increase, so an alert would miss the first failure.
	for _, state := range []pb.Job_State{pb.Job_SUCCEEDED, pb.Job_FAILED} {
		m.finished.WithLabelValues(state.String())
	}
	for _, code := range []codes.Code{codes.OK, codes.InvalidArgument, codes.AlreadyExists, codes.ResourceExhausted, codes.Internal, codes.Unavailable} {
		m.submissions.WithLabelValues(code.String())
	}
	return m
}
