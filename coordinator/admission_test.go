package coordinator

import (
	"testing"

	"github.com/tstar/tstar/internal/cluster/fleet"
)

const large = 40 << 20

// admissionWith has the tickets, oldest first, and no workers yet.
func admissionWith(places int, tickets ...*ticket) *admission {
	a := &admission{mostJobs: places, mostBytes: runningBytes}
	for i, t := range tickets {
		t.Order = int64(i)
		a.join(t)
	}
	return a
}

// expectStates takes a letter for each ticket: waiting, running, or asked to yield.
func expectStates(t *testing.T, want string, tickets ...*ticket) {
	t.Helper()
	var got string
	for _, ticket := range tickets {
		switch {
		case closed(ticket.yield):
			got += "y"
		case closed(ticket.admitted):
			got += "r"
		default:
			got += "w"
		}
	}
	if got != want {
		t.Errorf("the tickets are %s, want %s", got, want)
	}
}

func TestAdmissionBoundsJobsAndMemory(t *testing.T) {
	all := []*ticket{{size: 2 * runningBytes}, {size: large}, {}, {}}
	a := admissionWith(3, all...)
	expectStates(t, "wwww", all...)
	a.setHasWorkers(true)
	expectStates(t, "rwrr", all...)
	a.leave(all[2])
	expectStates(t, "w", all[1])
	a.leave(all[0])
	expectStates(t, "r", all[1])
}

func TestLongJobsMakeRoomForOneThatMayBeShort(t *testing.T) {
	all := []*ticket{{}, {}, {long: true}, {}, {}}
	a := admissionWith(2, all...)
	a.setHasWorkers(true)
	if !a.waitsForOthers(all[2]) || a.waitsForOthers(all[0]) {
		t.Error("the wrong ticket is said to wait for others")
	}
	a.markLong(all[0])
	expectStates(t, "rrwww", all...)
	a.markLong(all[1])
	expectStates(t, "rywww", all...)
	a.rejoin(all[1])
	expectStates(t, "rwwrw", all...)
	a.leave(all[0])
	expectStates(t, "rwrw", all[1:]...)
}

func TestAnotherCallerOrAHigherPriorityTakesTheLatestPlace(t *testing.T) {
	all := []*ticket{{}, {}, {}, {}}
	a := admissionWith(3, all...)
	a.setHasWorkers(true)
	other, urgent := &ticket{Claim: fleet.Claim{Caller: "ben", Order: 8, Priority: -5}}, &ticket{Claim: fleet.Claim{Order: 9, Priority: 1}}
	all = append(all, other, urgent)
	a.join(other)
	a.join(urgent)
	expectStates(t, "ryywww", all...)
	a.rejoin(all[1])
	a.rejoin(all[2])
	expectStates(t, "rwwwrr", all...)
	if counts := a.count(); counts != (jobCounts{waiting: 3, running: 3}) {
		t.Errorf("%+v", counts)
	}
}

func TestCallersTakeTurnsAtWhatCannotBeShared(t *testing.T) {
	all := []*ticket{{Claim: fleet.Claim{Caller: "ana"}, size: large}, {Claim: fleet.Claim{Caller: "ben"}, size: large}}
	a := admissionWith(9, all...)
	a.setHasWorkers(true)
	expectStates(t, "wr", all...)
	a.rotate()
	a.rejoin(all[1])
	expectStates(t, "rw", all...)
}

func TestSuspectsRunOneAtATime(t *testing.T) {
	all := []*ticket{{suspect: true}, {suspect: true}, {}}
	a := admissionWith(9, all...)
	a.setHasWorkers(true)
	expectStates(t, "rwr", all...)
	a.acquit(all[0])
	expectStates(t, "rrr", all...)
}

func TestClosedAdmissionEmpties(t *testing.T) {
	running, waiting := &ticket{}, &ticket{}
	a := admissionWith(1, running, waiting)
	a.setHasWorkers(true)
	emptied := a.close()
	if closed(emptied) {
		t.Error("empty with a job running")
	}
	a.rejoin(running)
	expectStates(t, "ww", running, waiting)
	if !closed(emptied) {
		t.Error("not empty with none running")
	}
}
