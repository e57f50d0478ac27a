package importer

import (
	"strings"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The tags that importers give a meaning.
const (
	WBSTag = "wbs" // the names of the levels above an activity, with "/" between them
	RowTag = "row" // the row number that MS Project shows as ID
)

// SetTag labels an activity, unless the key or the value is empty.
func SetTag(a *pb.Activity, key, value string) {
	if key == "" || value == "" {
		return
	}
	if a.Tags == nil {
		a.Tags = map[string]string{}
	}
	a.Tags[key] = value
}

// CodeTag returns the key for a code or field of the planner's own. A title that already means
// something in a `where` gets " code" after it.
func CodeTag(title string) string {
	switch strings.ToLower(title) {
	case WBSTag, RowTag, "id", "name", "project", "resource":
		return title + " code"
	}
	return title
}

// longestPath bounds a WBS path, in bytes, since every activity below it repeats it when written.
const longestPath = 1000

// Path returns a WBS path with one more level. Levels past longestPath are left out, with a remark.
func (s *Schedule) Path(parent, name string) string {
	switch {
	case len(parent)+len(name) > longestPath:
		s.Remarks.Add("WBS levels would make a path of over 1,000 bytes, so their activities are tagged with the level above", shortened(name))
		return parent
	case parent == "" || name == "":
		return parent + name
	}
	return parent + "/" + name
}
