package main

import (
	"os"
	"os/signal"
	"slices"
	"syscall"
)

// The kernel does not let these signals end process 1 of a container, and Go's runtime then exits
// with 2, which is our status for bad input. So there the program ends itself, with the status that
// a shell would report. A cluster's job goes on, for the next pod to pick up by its --request-id.
var (
	endingSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
	unclaimed     = make(chan os.Signal, 1)
)

func init() {
	const killedBy = 128
	if os.Getpid() == 1 {
		claimSignals()
		go func() { os.Exit(killedBy + int((<-unclaimed).(syscall.Signal))) }()
	}
}

// claimSignals says which of the ending signals a command now handles itself.
func claimSignals(claimed ...os.Signal) {
	if os.Getpid() != 1 {
		return
	}
	// While another channel takes them, none reaches the runtime in the moment of the change.
	meanwhile := make(chan os.Signal, 1)
	signal.Notify(meanwhile, endingSignals...)
	defer signal.Stop(meanwhile)
	signal.Stop(unclaimed)
	for _, s := range endingSignals {
		if !slices.Contains(claimed, s) {
			signal.Notify(unclaimed, s)
		}
	}
}
