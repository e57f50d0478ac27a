package main

import (
	"os"
	"os/signal"
	"sync"
)

// interrupts answers Ctrl-C: with the next expected step if there is one, else by ending the process.
type interrupts struct {
	mutex sync.Mutex
	steps []func()
	seen  bool
}

func watchInterrupts() *interrupts {
	watcher, signals := &interrupts{}, make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt)
	claimSignals(os.Interrupt)
	go func() {
		for range signals {
			watcher.next()()
		}
	}()
	return watcher
}

// expect sets what the next presses do, one step each.
func (i *interrupts) expect(steps ...func()) {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.steps = steps
}

func (i *interrupts) next() func() {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.seen = true
	if len(i.steps) == 0 {
		return func() { os.Exit(exitInterrupted) }
	}
	step := i.steps[0]
	i.steps = i.steps[1:]
	return step
}

func (i *interrupts) pressed() bool {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	return i.seen
}
