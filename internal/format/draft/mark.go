package draft

import (
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A workbook's hidden column "as exported" holds a mark: checksums of the values that come from the
// schedule. By them an overlay tells the user's edits from values that the schedule has since left
// behind. Workbooks outlive releases, so the sum under a letter must never change.

// Marked is an activity, a resource or a span.
type Marked = proto.Message

type sum struct {
	letter byte
	field  protoreflect.Name
	parts  []string
}

func (s sum) String() string {
	return fmt.Sprintf("%c%08x", s.letter, crc32.ChecksumIEEE([]byte(strings.Join(s.parts, ";"))))
}

// digits keeps the twelve that survive any spreadsheet program.
func digits(numbers ...float64) (texts []string) {
	for _, x := range numbers {
		texts = append(texts, strconv.FormatFloat(x, 'e', 11, 64))
	}
	return texts
}

func lawDigits(d *pb.Distribution) []string { return digits(d.GetMin(), d.GetMax(), d.GetMean()) }

func sumsOf(item Marked) []sum {
	switch it := item.(type) {
	case *pb.Activity:
		return []sum{
			{'d', "duration", lawDigits(it.GetDuration())}, {'r', "demands", DemandTexts(it.GetDemands())}, {'p', "project", []string{it.GetProject()}},
			{'c', "cost", lawDigits(it.GetCost())}, {'o', "priority", digits(float64(it.GetPriority()))},
		}
	case *pb.Resource:
		return []sum{{'l', "level", digits(it.GetLevel())}, {'y', "day_rate", digits(it.GetDayRate())}}
	case *pb.Span:
		return []sum{{'y', "day_cost", digits(it.GetDayCost())}}
	}
	return nil
}

// Mark returns the item's checksums.
func Mark(item Marked) string {
	var texts []string
	for _, s := range sumsOf(item) {
		texts = append(texts, s.String())
	}
	return strings.Join(texts, " ")
}

// Unchanged returns the item's fields that are as they were when the mark was made.
func Unchanged(item Marked, mark string) (fields Fields) {
	for _, s := range sumsOf(item) {
		if strings.Contains(mark, s.String()) {
			fields |= FieldsOf(item, s.field)
		}
	}
	return fields
}

// DemandTexts writes demands as a spreadsheet lists them.
func DemandTexts(demands map[string]float64) (texts []string) {
	for _, id := range slices.Sorted(maps.Keys(demands)) {
		texts = append(texts, QuotedID(id)+":"+strconv.FormatFloat(demands[id], 'f', -1, 64))
	}
	return texts
}
