package main

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/tstar/tstar/internal/fixture"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var releaseBinary = flag.String("binary", "", "run the Release tests against this `program`, and not this build")

// A releaseDesk also holds what the first release wrote: see testdata/release at the top of the repository.
type releaseDesk struct{ desk }

func newReleaseDesk(t *testing.T) releaseDesk {
	d := releaseDesk{newDesk(t)}
	d.must(os.CopyFS(d.dir, os.DirFS(filepath.Join(fixture.Root(t), "testdata", "release"))))
	if *releaseBinary != "" {
		d.must(os.Remove(filepath.Join(d.bin, "tstar")))
		d.must(os.Symlink(*releaseBinary, filepath.Join(d.bin, "tstar")))
	}
	return d
}

func (d releaseDesk) list(folder string) (names []string) {
	entries, err := os.ReadDir(filepath.Join(d.dir, folder))
	d.must(err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// described returns a message or service as the release's protos describe it.
func (d releaseDesk) described(name protoreflect.FullName) protoreflect.Descriptor {
	var set descriptorpb.FileDescriptorSet
	d.must(proto.Unmarshal([]byte(d.read("api/protos.binpb")), &set))
	files, err := protodesc.NewFiles(&set)
	d.must(err)
	descriptor, err := files.FindDescriptorByName("tstar.v1." + name)
	d.must(err)
	return descriptor
}

// sameAsStored compares two messages in JSON, in every field that the release had.
func (d releaseDesk) sameAsStored(what string, kind protoreflect.FullName, got, stored string) {
	d.Helper()
	descriptor := d.described(kind).(protoreflect.MessageDescriptor)
	now, then := dynamicpb.NewMessage(descriptor), dynamicpb.NewMessage(descriptor)
	d.must(protojson.UnmarshalOptions{DiscardUnknown: true}.Unmarshal([]byte(got), now))
	d.must(protojson.Unmarshal([]byte(stored), then))
	for k := range descriptor.Fields().Len() {
		if field := descriptor.Fields().Get(k); field.Name() != "notes" && (now.Has(field) != then.Has(field) || !now.Get(field).Equal(then.Get(field))) {
			d.Errorf("%s: %s is not what the release stored", what, field.Name())
		}
	}
}

func TestReleasePortfoliosOpenWhole(t *testing.T) {
	d := newReleaseDesk(t)
	for _, name := range d.list("portfolios") {
		stem, _, _ := strings.Cut(name, ".")
		converted, _ := d.run(0, "tstar convert portfolios/"+name)
		d.sameAsStored(name, "Portfolio", converted, d.read("portfolios/"+stem+".json"))
	}
}

func TestReleaseResultsOpenWhole(t *testing.T) {
	d := newReleaseDesk(t)
	tasks := map[pb.Question_Task]bool{}
	for _, name := range d.list("results") {
		stem, _, _ := strings.Cut(name, "-")
		portfolio, stored, again := "portfolios/"+stem+".json ", "results/"+name, "again"+filepath.Ext(name)
		// With no --force, this also holds the portfolio's hash to the one in the result.
		d.run(0, "tstar report "+portfolio+stored+" -o report.html -o report.xlsx -o report.xml -o report.json -o "+again)
		if d.read(again) != d.read(stored) {
			t.Errorf("%s changes when it is read and written", name)
		}
		d.expect(d.read("report.html"), "MET")
		result := d.result(d.read("report.json"))
		tasks[result.GetQuestion().GetTask()] = true

		followed, _ := d.run(0, "tstar simulate --json --brief --replications 200 "+portfolio+"--plan "+stored)
		if got := d.result(followed); got.GetCost() != result.GetCost() || len(got.GetPlan().GetActivities()) != len(result.GetPlan().GetActivities()) {
			t.Errorf("the plan of %s cost %g, and now costs %g", name, result.GetCost(), got.GetCost())
		}
	}
	if want := int(pb.Question_FRONTIER); len(tasks) != want {
		t.Errorf("there are results of %d tasks, not %d", len(tasks), want)
	}
}
