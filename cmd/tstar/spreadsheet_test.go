package main

import "testing"

func TestAStarterWorkbookIsMet(t *testing.T) {
	d := newDesk(t)
	for _, name := range []string{"own.xlsx", "own.csv"} {
		d.run(0, "tstar init "+name)
		stdout, _ := d.run(0, "tstar simulate "+name+" --start 2027-03-01 --deadline 2027-06-30 --brief --replications 1000")
		d.expect(stdout, "MET: ", "30 Jun 2027")
	}
}

func TestCheckShowsHowASheetWasUnderstood(t *testing.T) {
	d := newDesk(t)
	d.write("t.csv", "Code,Edeltäjät,x,y\nA,,7,9\nB,A,5,1\nTotal,,12,10\n")
	_, stderr := d.run(2, "tstar check t.csv")
	d.expect(stderr, "predecessors, a guess", "--columns duration=@C", "--columns duration=@D")
	stdout, _ := d.run(0, "tstar check t.csv --columns duration=@D")
	d.expect(stdout, "ends at time 10", "duration (days), by --columns", "1 link and 0 estimates", "rows are totals")
}
