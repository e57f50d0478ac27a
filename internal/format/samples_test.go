package format

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// everything uses every part of the format, with ids that a spreadsheet could mistake.
const everything = `name: "=Pump <station> & co"
start_date: 2027-01-04
data_date: 2027-01-11T08:00:00
deadline_date: 2027-09-30
confidence: 0.85
progress_rule: PROGRESS_OVERRIDE
notes: [one note, "-another"]
calendar: five
calendars:
  - {id: six, name: Six days, hours_per_day: 7.5, week: [{days: [MON, TUE, WED, THU, FRI, SAT], shifts: ["07:00-14:30"]}]}
  - id: five
    week: [{days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-12:00", "13:00-17:00"]}]
    exceptions: [{date: 2027-03-26, last_date: 2027-03-29, name: Easter}, {date: 2027-04-03, shifts: ["08:00-12:00"]}]
resources:
  - {id: crew, name: Bétonneurs, cost: 3, level: 8, min_level: 0, max_level: 20, step: 0.5}
  - {id: "crane; 2", cost: 40, level: 1, stored_level: 0.5}
projects:
  - {id: north, release: 2, deadline: 90, confidence: 0.8}
  - {id: south, release_date: 2027-02-01T13:00:00, deadline_date: 2027-08-01T00:00:00, data_date: 2027-01-12}
activities:
  - {id: "1", name: "@home", project: north, duration: {min: 0, max: 0}, actual_start_date: 2027-01-04, actual_finish_date: 2027-01-05}
  - {id: "1.10", project: north, duration: {min: 4, max: 4}, demands: {crew: 2}, actual_start_date: 2027-01-06, stored: {start_date: 2027-01-11}}
  - id: A-1
    name: "two\nlines, \"quoted\""
    project: south
    release: 12
    calendar: six
    predecessors: [{id: "1"}, {id: "1.10", type: SS, lag: 1.125, calendar: elapsed}]
    rate: {resource: crew, min: 2, max: 6, work: {min: 40, max: 70}, exponent: 0.9, fixed_time: 1}
    demands: {"crane; 2": 0.25}
  - id: "a, b SS+1"
    predecessors: [{id: A-1, lag: -2}]
    modes:
      - {duration: {min: 8, likely: 10, max: 15}, demands: {crew: 3}}
      - {duration: {law: TRIANGULAR, min: 5, likely: 6, max: 9}, demands: {crew: 5, "crane; 2": 1}}
  - {id: total, from_event: "1", to_event: "2", duration: {law: BETA, min: 1, max: 3, alpha: 0.5, beta: 2}, predecessors: [{id: "a, b SS+1", type: FF}]}
  - {id: none, from_event: "2", to_event: "3", duration: {law: LOGNORMAL, mean: 3, deviation: 1}, predecessors: [{id: "1.10", type: SS, from_restart: true}]}
  - {id: "-", duration: {law: EXPONENTIAL, mean: 2}, predecessors: [{id: none}], constraints: [{type: START_ON, date: 2027-05-03}]}
  - {id: both, rate: {resource: crew, min: 1, max: 2, work: {min: 4, max: 4}}, demands: {crew: 1}, predecessors: [{id: "-"}]}
risks:
  - {id: flood, probability: 0.3, activities: [A-1, "a, b SS+1"], delay: {min: 5, max: 5}}
  - {id: output, activities: [none], factor: {law: UNIFORM, min: 0.9, max: 1.4}}
`

const laterSchedule = `start_date: 2027-02-01
deadline: 10
resources: [{id: crew, cost: 5, level: 3}]
activities:
  - {id: x, duration: {min: 2, max: 2}, demands: {crew: 2}, release: 5}
  - {id: none, duration: {min: 1, max: 1}, predecessors: [{id: x}]}
`

const smallSM = `************************************************************************
file with basedata            : own.bas
************************************************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          1           5
   5        1          0
************************************************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
------------------------------------------------------------------------
  1      1     0       0    0
  2      1     8       4    0
  3      1     4      10    1
  4      1     6       0    3
  5      1     0       0    0
************************************************************************
RESOURCEAVAILABILITIES:
  R 1  R 2
   12   13
************************************************************************
`

const smallRCP = "5 2\n12 13\n0 0 0 2 2\n 3\n8 4 0 1 4\n4 10 1 1 4\n6 0 3 1 5\n0 0 0 0\n"

// files makes sources of names and contents in turn.
func files(namesAndContents ...string) (sources []Source) {
	for k := 0; k < len(namesAndContents); k += 2 {
		sources = append(sources, Source{namesAndContents[k], []byte(namesAndContents[k+1])})
	}
	return sources
}

// load reads and validates, as every command does.
func load(sources []Source, o ReadOptions) (*pb.Portfolio, error) {
	p, err := Read(sources, o)
	if err != nil {
		return nil, err
	}
	return p, Locate(validate.Portfolio(p, nil), sources, o)
}

func mustLoad(t testing.TB, sources []Source, o ReadOptions) *pb.Portfolio {
	t.Helper()
	p, err := load(sources, o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func mustRead(t testing.TB, content string) *pb.Portfolio {
	t.Helper()
	return mustLoad(t, files("f", content), ReadOptions{})
}

func written(t testing.TB, ext string, p *pb.Portfolio) []byte {
	t.Helper()
	var data bytes.Buffer
	if err := WritePortfolio(&data, ext, p); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func same(t testing.TB, got, want proto.Message) {
	t.Helper()
	if !proto.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", jsonyaml.OneLine(got), jsonyaml.OneLine(want))
	}
}

// is compares a message with YAML.
func is(t testing.TB, got proto.Message, yaml string) {
	t.Helper()
	want := got.ProtoReflect().New().Interface()
	if err := jsonyaml.Read("want", jsonyaml.YAML(yaml), want); err != nil {
		t.Fatal(err)
	}
	same(t, got, want)
}

func withoutNotes(p *pb.Portfolio) *pb.Portfolio {
	p.Notes = nil
	return p
}

func mentions(t testing.TB, what any, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(fmt.Sprint(what), phrase) {
			t.Errorf("%q is not in: %v", phrase, what)
		}
	}
}

func refused(t testing.TB, sources []Source, o ReadOptions, phrases ...string) {
	t.Helper()
	_, err := load(sources, o)
	if !diag.IsFault(err) {
		t.Fatalf("got %v, want a fault that mentions %q", err, phrases)
	}
	mentions(t, err, phrases...)
}
