package solve_test

import (
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// BenchmarkUncertainty gives the time of a brief forecast of each large network with the built-in
// profile, and with a correlated range, over that with a spread. The three take turns.
func BenchmarkUncertainty(b *testing.B) {
	for _, network := range []string{"expressway", "plant", "towers", "gasworks"} {
		plain := sharedPortfolio(b, "data/networks/"+network+".json")
		ranged := proto.CloneOf(plain)
		ranged.Ranges = []*pb.Range{{Factor: &pb.Distribution{Min: 0.8, Likely: new(1.0), Max: 1.5}, Correlation: 0.5}}
		for name, unlimited := range map[string]bool{"levels": false, "unlimited": true} {
			b.Run(network+"/"+name, func(b *testing.B) {
				var spread, profile, ranges time.Duration
				timed := func(p *pb.Portfolio, o *pb.Options) time.Duration {
					o.Brief, o.Unlimited = true, unlimited
					began := time.Now()
					runWith(b, prepare(b, p, pb.Question_SIMULATE, o), 1, task.Hooks{})
					return time.Since(began)
				}
				for b.Loop() {
					spread += timed(plain, &pb.Options{Spread: &pb.Factors{Low: 0.8, High: 1.5}})
					profile += timed(plain, &pb.Options{Uncertainty: "typical"})
					ranges += timed(ranged, &pb.Options{})
				}
				b.ReportMetric(float64(profile)/float64(spread), "profile/spread")
				b.ReportMetric(float64(ranges)/float64(spread), "ranges/spread")
			})
		}
	}
}
