package main

import (
	"os"
	"runtime/debug"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The garbage that a large portfolio may leave, in percent of the live heap. The activities' series
// treble that heap, and little is allocated once they are there.
const garbageWhileBuilding, garbageBesideSeries = 25, 10

// boundGarbage collects early if the portfolio is large. Its heap is mostly arrays without pointers,
// which are cheap to collect and dear to hold twice over.
func boundGarbage(p *pb.Portfolio, percent int) {
	const large = 30_000
	if len(p.GetActivities()) > large && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}
