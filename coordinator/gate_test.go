package coordinator

import (
	"testing"
	"time"
)

const large = 40 << 20

func gateWith(places int, tickets ...*ticket) *gate {
	g := &gate{mostJobs: places, mostBytes: runningBytes}
	for i, t := range tickets {
		t.order = int64(i)
		g.join(t)
	}
	return g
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

func TestGateBoundsJobsAndMemory(t *testing.T) {
	all := []*ticket{{size: 2 * runningBytes}, {size: large}, {}, {}}
	g := gateWith(3, all...)
	expectStates(t, "wwww", all...)
	g.setStaffed(true)
	expectStates(t, "rwrr", all...)
	g.leave(all[2])
	expectStates(t, "w", all[1])
	g.leave(all[0])
	expectStates(t, "r", all[1])
}

func TestGateMakesRoomOnlyForJobsThatHaveNotBegun(t *testing.T) {
	first, second, resumed, fresh := &ticket{}, &ticket{}, &ticket{hadTurn: true}, &ticket{order: 9}
	g := gateWith(2, first, second, resumed)
	g.setStaffed(true)
	g.makeRoom(time.Now().Add(turn))
	expectStates(t, "rrw", first, second, resumed)

	if g.join(fresh); !g.crowded(fresh) || g.crowded(first) {
		t.Error("the wrong ticket is said to wait for others")
	}
	g.makeRoom(first.since)
	expectStates(t, "rr", first, second)
	g.makeRoom(time.Now().Add(turn))
	expectStates(t, "ry", first, second)
	g.leave(second)
	expectStates(t, "wr", resumed, fresh)
}

func TestGateTriesSuspectsOneAtATime(t *testing.T) {
	all := []*ticket{{suspect: true}, {suspect: true}, {}}
	g := gateWith(9, all...)
	g.setStaffed(true)
	expectStates(t, "rwr", all...)
	g.acquit(all[0])
	expectStates(t, "rrr", all...)
}

func TestClosedGateEmpties(t *testing.T) {
	running, waiting := &ticket{}, &ticket{}
	g := gateWith(1, running, waiting)
	g.setStaffed(true)
	emptied := g.close()
	if closed(emptied) {
		t.Error("empty with a job running")
	}
	g.leave(running)
	expectStates(t, "yw", running, waiting)
	if !closed(emptied) {
		t.Error("not empty with none running")
	}
}
