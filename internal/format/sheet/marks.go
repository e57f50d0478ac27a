package sheet

import (
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The hidden column "as exported" holds checksums of the values that come from the schedule. By them
// an overlay tells the user's edits from values that the schedule has since left behind.

func checksum(parts ...string) uint32 { return crc32.ChecksumIEEE([]byte(strings.Join(parts, ";"))) }

// digits keeps the twelve that survive any spreadsheet program.
func digits(x float64) string { return strconv.FormatFloat(x, 'e', 11, 64) }

func activityMark(a *pb.Activity) string {
	d := a.GetDuration()
	return fmt.Sprintf("d%08x r%08x p%08x",
		checksum(digits(d.GetMin()), digits(d.GetMax()), digits(d.GetMean())), checksum(demandTexts(a.GetDemands())...), checksum(a.GetProject()))
}

func resourceMark(r *pb.Resource) string { return fmt.Sprintf("l%08x", checksum(digits(r.GetLevel()))) }

// compareMark notes in the origin of the list's last item which of the fields, one for each sum in
// the mark that the item would have now, are as they were exported.
func (r record) compareMark(list string, item proto.Message, now func() string, fields ...protoreflect.Name) {
	then := r.cell("as exported").Text
	if then == "" {
		return
	}
	origin := &r.Origins[list][len(r.Origins[list])-1]
	origin.Exported = true
	for k, sum := range strings.Fields(now()) {
		if strings.Contains(then, sum) {
			origin.Unedited |= draft.FieldsOf(item, fields[k])
		}
	}
}
