package portfolio

import (
	"maps"
	"slices"
	"strings"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The keys of a where that have a meaning of their own. Any other is a tag.
const (
	keyID       = "id"
	keyName     = "name"
	keyProject  = "project"
	keyResource = "resource"
	keyWBS      = "wbs"
)

// A Picker finds the activities that a where picks. The portfolio need not be valid.
type Picker struct {
	activities          []*pb.Activity
	projects, resources map[string]string // the name for each id
	columns             map[string]column // by key, made when first asked for
}

// A column lists the activities that have each value of one key. A schedule has far fewer values
// than activities, so a pattern is tried once on each value.
type column map[string][]int32

// NewPicker returns a picker for the portfolio, which must not change while it is in use.
func NewPicker(p *pb.Portfolio) *Picker {
	k := &Picker{activities: p.GetActivities(), projects: map[string]string{}, resources: map[string]string{}, columns: map[string]column{}}
	for _, project := range p.GetProjects() {
		k.projects[project.GetId()] = project.GetName()
	}
	for _, r := range p.GetResources() {
		k.resources[r.GetId()] = r.GetName()
	}
	return k
}

// Pick returns the indexes, in rising order, of the activities that match every entry: all of them
// if there is none.
func (k *Picker) Pick(where map[string]string) []int32 {
	matched := make([]int32, len(k.activities)) // how many entries each has matched so far
	for n, key := range slices.Sorted(maps.Keys(where)) {
		for value, holders := range k.column(key) {
			if !matches(key, where[key], value) {
				continue
			}
			for _, i := range holders {
				if matched[i] == int32(n) {
					matched[i]++
				}
			}
		}
	}
	var picked []int32
	for i, count := range matched {
		if int(count) == len(where) {
			picked = append(picked, int32(i))
		}
	}
	return picked
}

// Values returns the values that activities have for a key, sorted.
func (k *Picker) Values(key string) []string { return slices.Sorted(maps.Keys(k.column(key))) }

// Keys returns the keys that a where may use, sorted.
func (k *Picker) Keys() []string {
	keys := map[string]bool{keyID: true, keyName: true, keyProject: true, keyResource: true}
	for _, a := range k.activities {
		for tag := range a.GetTags() {
			keys[tag] = true
		}
	}
	return slices.Sorted(maps.Keys(keys))
}

func (k *Picker) column(key string) column {
	c, known := k.columns[key]
	if known {
		return c
	}
	c = column{}
	for i, a := range k.activities {
		for _, value := range append(k.ownValues(a, key), a.GetTags()[key]) {
			if value != "" {
				c[value] = append(c[value], int32(i))
			}
		}
	}
	k.columns[key] = c
	return c
}

// ownValues returns what an activity has for a key, apart from its tags. A project or a resource
// goes by its id and by its name.
func (k *Picker) ownValues(a *pb.Activity, key string) (values []string) {
	switch key {
	case keyID:
		return []string{a.GetId()}
	case keyName:
		return []string{a.GetName()}
	case keyProject:
		return []string{a.GetProject(), k.projects[a.GetProject()]}
	case keyResource:
		add := func(demands map[string]float64) {
			for id, units := range demands {
				if units > 0 {
					values = append(values, id, k.resources[id])
				}
			}
		}
		add(a.GetDemands())
		add(map[string]float64{a.GetRate().GetResource(): a.GetRate().GetMax()})
		for _, mode := range a.GetModes() {
			add(mode.GetDemands())
		}
	}
	return values
}

// matches reports whether a value fits the pattern. A WBS path also fits where one above it does.
func matches(key, pattern, value string) bool {
	return fits(pattern, value) || key == keyWBS && fits(strings.TrimSuffix(pattern, "/")+"/*", value+"/")
}

// fits reports whether the text is the pattern, with any text in place of each *. Unlike path.Match
// it gives no meaning to ?, [, \ or /, which are common in the names of a WBS.
func fits(pattern, text string) bool {
	head, pattern, wild := strings.Cut(pattern, "*")
	text, ok := strings.CutPrefix(text, head)
	if !ok || !wild {
		return ok && text == ""
	}
	for {
		piece, rest, more := strings.Cut(pattern, "*")
		if !more {
			return strings.HasSuffix(text, piece)
		}
		if _, text, ok = strings.Cut(text, piece); !ok {
			return false
		}
		pattern = rest
	}
}

// NoRange stands for the index of a range where none matches.
const NoRange int32 = -1

// Winners returns for each activity the index of the last range that picks it, or NoRange.
func (k *Picker) Winners(ranges []*pb.Range) []int32 {
	winners := slices.Repeat([]int32{NoRange}, len(k.activities))
	for n, r := range ranges {
		for _, i := range k.Pick(r.GetWhere()) {
			winners[i] = int32(n)
		}
	}
	return winners
}

// WhereText writes a where for people, such as "Area=North, wbs=Plant".
func WhereText(where map[string]string) string {
	if len(where) == 0 {
		return "all activities"
	}
	var entries []string
	for _, key := range slices.Sorted(maps.Keys(where)) {
		entries = append(entries, key+"="+where[key])
	}
	return strings.Join(entries, ", ")
}
