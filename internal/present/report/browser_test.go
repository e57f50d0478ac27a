package report

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/tstar/tstar/internal/present/compare"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const markup = `</script><img src=x onerror=alert(1)>`

// A browser is one tab of headless Chromium, with all that it has logged and requested.
type browser struct {
	ctx context.Context

	mutex                sync.Mutex
	complaints, requests []string
}

func startBrowser(t *testing.T) *browser {
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(names, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if found < 0 {
		t.Skip("there is no Chromium here")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	// Chromium's sandbox does not start as root, which is how containers run tests.
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[found]), chromedp.NoSandbox)...)
	t.Cleanup(cancel)
	b := &browser{}
	b.ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(b.record))
	t.Cleanup(cancel)
	return b
}

func (b *browser) record(event any) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		b.requests = append(b.requests, e.Request.URL)
	case *log.EventEntryAdded:
		b.complaints = append(b.complaints, e.Entry.Text)
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, fmt.Sprintf("%+v", e.ExceptionDetails.Exception))
	case *runtime.EventConsoleAPICalled, *page.EventJavascriptDialogOpening:
		b.complaints = append(b.complaints, fmt.Sprintf("%+v", e))
	}
}

// drain returns what was recorded since it was last called.
func (b *browser) drain() (complaints, requests []string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	complaints, requests, b.complaints, b.requests = b.complaints, b.requests, nil, nil
	return complaints, requests
}

func (b *browser) do(t *testing.T, steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		t.Fatal(err)
	}
}

func (b *browser) open(t *testing.T, html string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(html), 0o600); err != nil {
		t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	b.do(t, chromedp.EmulateViewport(1280, 900), chromedp.Navigate(address))
	return address
}

func (b *browser) strings(t *testing.T, expression string) []string {
	t.Helper()
	values, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]string](expression))
	if err != nil {
		t.Fatal(err)
	}
	return values
}

// shown returns the text of each visible element that the selector finds.
func (b *browser) shown(t *testing.T, selector string) []string {
	t.Helper()
	return b.strings(t, fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.innerText)`, selector))
}

func TestInBrowser(t *testing.T) {
	b := startBrowser(t)
	clinic := example(t, "clinic.yaml")
	clinic.Name, clinic.Notes = markup, []string{markup}
	clinic.Activities[0].Name, clinic.Resources[0].Name, clinic.Risks[0].Name = markup, markup, markup
	clinic.Activities[1].Name = strings.Repeat("Unbroken", 12)
	clinic.Currency = "<i>€"
	planned := solveQuickly(t, clinic, pb.Question_PLAN)
	plan := draw(t, clinic, planned)
	changes, err := compare.Results(solveQuickly(t, clinic, pb.Question_SIMULATE), planned)
	if err != nil {
		t.Fatal(err)
	}
	var comparison strings.Builder
	if err := WriteComparison(&comparison, changes); err != nil {
		t.Fatal(err)
	}
	portfolio := example(t, "portfolio.json")
	portfolio.Projects[0].Name = markup
	misplaced, err := os.ReadFile("testdata/misplaced.js")
	if err != nil {
		t.Fatal(err)
	}

	for name, html := range map[string]string{
		"plan":       plan,
		"comparison": comparison.String(),
		"portfolio":  draw(t, portfolio, solveQuickly(t, portfolio, pb.Question_PLAN)),
		"frontier":   draw(t, clinic, solveQuickly(t, clinic, pb.Question_FRONTIER)),
	} {
		t.Run(name, func(t *testing.T) {
			address := b.open(t, html)
			if images := b.strings(t, `[...document.images].map(e => e.outerHTML)`); len(images) > 0 {
				t.Errorf("a name became markup: %v", images)
			}
			for _, width := range []int64{1280, 800, 375} {
				b.do(t, chromedp.EmulateViewport(width, 900))
				if faults := b.strings(t, string(misplaced)); len(faults) > 0 {
					t.Errorf("at %d pixels: %q", width, faults)
				}
			}
			complaints, requests := b.drain()
			if len(complaints) > 0 || !slices.Equal(requests, []string{address}) {
				t.Errorf("the console has %q, and the requests were %q", complaints, requests)
			}
		})
	}

	t.Run("sorting and filtering", func(t *testing.T) {
		b.open(t, plan)
		b.do(t, chromedp.Click("#deliveries .tools button"), chromedp.Click("#deliveries th:nth-child(5) button"), chromedp.Click("#deliveries th:nth-child(5) button"))
		checkOrder(t, b.shown(t, "#deliveries td:nth-child(5)"), len(clinic.Activities), func(text string) (float64, error) {
			reserve, err := strconv.ParseFloat(text, 64)
			return -reserve, err
		})
		b.do(t, chromedp.Click("#deliveries th:nth-child(3) button"))
		checkOrder(t, b.shown(t, "#deliveries td:nth-child(3)"), len(clinic.Activities), func(text string) (float64, error) {
			date, err := time.Parse("2 Jan 2006 15:04", text)
			return float64(date.Unix()), err
		})
		b.do(t, chromedp.SendKeys("#deliveries input", "setup"), chromedp.SendKeys("#calendar input", "setup"))
		for _, selector := range []string{"#deliveries td:first-child", "#calendar details > div > :first-child"} {
			if got := b.shown(t, selector); !slices.Equal(got, []string{markup + " setup"}) {
				t.Errorf("after filtering, %s shows %q", selector, got)
			}
		}
		if complaints, _ := b.drain(); len(complaints) > 0 {
			t.Errorf("the console has %q", complaints)
		}
	})

	t.Run("on a phone each figure has its label", func(t *testing.T) {
		b.open(t, plan)
		b.do(t, chromedp.EmulateViewport(375, 900))
		labels := b.strings(t, `[...document.querySelectorAll("td:not(.t, .g)")].filter(e => e.checkVisibility()).map(e => getComputedStyle(e, "::before").content)`)
		if slices.Contains(labels, "none") || !slices.Contains(labels, `"Reserve (working days)"`) {
			t.Errorf("the labels are %q", slices.Compact(slices.Sorted(slices.Values(labels))))
		}
	})

	t.Run("a faulty page is noticed", func(t *testing.T) {
		b.open(t, strings.Replace(plan, "<main>", `<main><script>1</script><section><p>a<b style="margin-left:-1em">bbb</b></p></section>`, 1))
		if complaints, _ := b.drain(); len(complaints) == 0 || len(b.strings(t, string(misplaced))) == 0 {
			t.Errorf("a forbidden script or overlapping text went unnoticed; the console has %q", complaints)
		}
	})
}

// checkOrder asserts that a column has all its cells, by rising key, and that the keys differ.
func checkOrder(t *testing.T, cells []string, count int, key func(string) (float64, error)) {
	t.Helper()
	var keys []float64
	for _, text := range cells {
		k, err := key(text)
		if err != nil {
			t.Fatal(err)
		}
		keys = append(keys, k)
	}
	if len(keys) != count || !slices.IsSorted(keys) || keys[0] == keys[count-1] {
		t.Errorf("not %d cells in order: %q", count, cells)
	}
}
