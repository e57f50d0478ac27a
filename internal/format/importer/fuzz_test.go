package importer_test

import (
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/portfolio/check"
	"github.com/tstar/tstar/internal/portfolio/validate"
)

// extremes are values that parse, so that they reach the readers' rules. Changed bytes seldom do.
var extremes = strings.Fields(`0 -1 1 2 3 0.000001 1e-300 1e7 -1e7 1e15 -1e15 PT0H PT1S PT9999999H
	1900-01-01T00:00:00 2299-12-31T23:59:00 2027-03-06T12:00:00 2027-03-07 TT_LOE TT_WBS TT_Rsrc TT_FinMile TK_Active TK_Complete PR_SF CS_MANDFIN`)

var cellOrValue = regexp.MustCompile(`\t([^\t\r\n(]*)|>([^<\n]+)<`)

// FuzzValues replaces a few values of a sound schedule with extremes, or with others of its own. That
// must give a fault, or a portfolio that can be sent, checked and written.
func FuzzValues(f *testing.F) {
	var files []string
	paths, _ := filepath.Glob("../*/testdata/*.x[em][rl]")
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		files = append(files, string(data))
	}
	for seed := range uint64(200) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		random := rand.New(rand.NewPCG(seed, 0))
		content := files[random.IntN(len(files))]
		for range 1 + random.IntN(4) {
			values := cellOrValue.FindAllStringSubmatchIndex(content, -1)
			pick := func() (from, to int) {
				at := values[random.IntN(len(values))]
				return max(at[2], at[4]), max(at[3], at[5])
			}
			from, to := pick()
			value := extremes[random.IntN(len(extremes))]
			if random.IntN(2) == 0 {
				otherFrom, otherTo := pick()
				value = content[otherFrom:otherTo]
			}
			content = content[:from] + value + content[to:]
		}
		p, err := format.Read([]format.Source{{Name: "fuzz", Data: []byte(content)}}, format.ReadOptions{})
		if err == nil {
			if _, err = proto.Marshal(p); err == nil {
				err = validate.Portfolio(p, nil)
			}
		}
		if err == nil {
			if _, err = check.Check(p); err == nil {
				err = format.WritePortfolio(io.Discard, "xml", p)
			}
		}
		if err != nil && (!diag.IsFault(err) || strings.Contains(err.Error(), "a bug in tstar")) {
			t.Fatalf("%v in\n%s", err, content)
		}
	})
}
