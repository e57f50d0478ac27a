package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/chromedp/cdproto/browser"
	cdpinput "github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

var (
	screenshots = flag.String("screenshots", "", "save each state of the page, at both widths, in this `folder`")
	patience    = flag.Duration("patience", 2*time.Minute, "the longest wait for any one thing on the page")
)

const desktopWidth, phoneWidth = 1280, 375

// A tab is headless Chromium at a user's desk, with all that it has logged and requested.
type tab struct {
	desk
	ctx context.Context

	mutex                sync.Mutex
	complaints, requests []string
}

func (d desk) openTab(address string) *tab {
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(names, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if found < 0 {
		d.Skip("there is no Chromium here")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 8*time.Minute)
	d.Cleanup(cancel)
	// Chromium's sandbox does not start as root, which is how containers run tests. The report's
	// frame stays in the page's process, where the test can read it and hear its console.
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[found]), chromedp.NoSandbox,
		chromedp.Flag("disable-features", "Translate,IsolateSandboxedIframes"), chromedp.Flag("disable-site-isolation-trials", true), chromedp.Flag("lang", "en-US"))...)
	d.Cleanup(cancel)
	t := &tab{desk: d}
	t.ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(t.record))
	d.Cleanup(cancel)
	t.do(chromedp.EmulateViewport(desktopWidth, 900), chromedp.Navigate(address))
	_, err := chromedp.Call(t.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: d.dir})
	d.must(err)
	return t
}

func (t *tab) record(event any) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		t.requests = append(t.requests, e.Request.URL)
	case *log.EventEntryAdded:
		if e.Entry.Level != "verbose" {
			t.complaints = append(t.complaints, e.Entry.Text)
		}
	case *runtime.EventExceptionThrown:
		t.complaints = append(t.complaints, fmt.Sprintf("%+v", e.ExceptionDetails.Exception))
	case *runtime.EventConsoleAPICalled, *page.EventJavascriptDialogOpening:
		t.complaints = append(t.complaints, fmt.Sprintf("%+v", e))
	}
}

// expectQuiet fails on any request beyond the server, and on all in the console but the given HTTP statuses.
func (t *tab) expectQuiet(server string, statuses ...int) {
	t.Helper()
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, complaint := range t.complaints {
		if !slices.ContainsFunc(statuses, func(status int) bool { return strings.Contains(complaint, fmt.Sprint("status of ", status)) }) {
			t.Errorf("the console has %s", complaint)
		}
	}
	for _, request := range t.requests {
		if !strings.HasPrefix(strings.TrimPrefix(request, "blob:"), server) && !strings.HasPrefix(request, "data:") {
			t.Errorf("the page asked for %s", request)
		}
	}
	if len(t.requests) == 0 {
		t.Error("no request was recorded")
	}
	t.complaints = nil
}

func (t *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	t.must(chromedp.Do(t.ctx, steps...))
}

func (t *tab) evaluate(format string, args ...any) string {
	t.Helper()
	value, err := chromedp.Run(t.ctx, chromedp.Evaluate[string]("String("+fmt.Sprintf(format, args...)+")"))
	t.must(err)
	return value
}

// shown returns the text of the visible elements that a selector finds.
func (t *tab) shown(selector string) string {
	t.Helper()
	return t.evaluate(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.innerText + ' ').join('')`, selector)
}

func (t *tab) await(what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(*patience); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) || t.shown("#trouble, #refusal .faults") != "" && !holds() {
			t.Fatalf("waited in vain for %s. The console has %q, and the page:\n%.3000s", what, t.complaints, t.shown("body"))
		}
	}
}

// see waits until a visible element has the text.
func (t *tab) see(selector, text string) {
	t.Helper()
	t.await(fmt.Sprintf("%q in %s", text, selector), func() bool {
		shown := t.shown(selector)
		return shown != "" && strings.Contains(shown, text) && t.evaluate(`document.querySelector('[aria-busy=true]')`) == "null"
	})
}

// press works a control by the keyboard, which is how these tests work every control.
func (t *tab) press(selector, keys string) {
	t.Helper()
	t.await(selector+" to take the focus", func() bool {
		return t.evaluate(`(e => (e?.focus(), e?.select?.(), e === document.activeElement && e.tabIndex >= 0))(document.querySelector(%q))`, selector) == "true"
	})
	t.do(chromedp.KeyEvent(keys))
}

// choose picks from a list, whose own keys differ between systems.
func (t *tab) choose(selector, value string) {
	t.Helper()
	const pick = `(e => (e.value = %q, ['input', 'change'].forEach(kind => e.dispatchEvent(new Event(kind, {bubbles: true}))), e.value))(document.querySelector(%q))`
	if t.evaluate(pick, value, selector) != value {
		t.Fatalf("%s does not offer %q", selector, value)
	}
}

// drag holds files from the desk over the page, and returns the function that lets go of them.
func (t *tab) drag(names ...string) (drop func()) {
	data := &cdpinput.DragData{Items: []*cdpinput.DragDataItem{}, DragOperationsMask: 1}
	for _, name := range names {
		data.Files = append(data.Files, filepath.Join(t.dir, name))
	}
	send := func(kind cdpinput.DispatchDragEventType) {
		_, err := chromedp.Call(t.ctx, cdpinput.DispatchDragEvent, cdpinput.DispatchDragEventParams{Type: kind, X: 300, Y: 20, Data: data})
		t.must(err)
	}
	send("dragEnter")
	send("dragOver")
	return func() {
		send("dragOver")
		send("drop")
		t.see("#files", filepath.Base(names[0]))
	}
}

// framed waits for a report, and returns its text.
func (t *tab) framed(view string) (text string) {
	t.Helper()
	t.see(view+" iframe", "")
	t.await("the frame's text", func() bool {
		ctx, cancel := context.WithTimeout(t.ctx, 2*time.Second)
		defer cancel()
		if frames, err := chromedp.Run(ctx, chromedp.Nodes(chromedp.CSS(view+" iframe"))); err == nil {
			text, _ = chromedp.Run(ctx, chromedp.Text(chromedp.CSS("body"), chromedp.FromNode(frames[0])))
		}
		return text != ""
	})
	return text
}

func (t *tab) download(extension, name string) {
	t.Helper()
	t.press("#download-"+extension, "\r")
	t.await("the download of "+name, func() bool { info, err := os.Stat(filepath.Join(t.dir, name)); return err == nil && info.Size() > 0 })
}

// look checks a state of the page at both widths: nothing is wider than the screen, every control
// has a name, and no text has become an element.
func (t *tab) look(state string) {
	t.Helper()
	const faults = `[
		document.documentElement.scrollWidth > innerWidth && 'it scrolls sideways',
		document.images.length && 'text became markup',
		/undefined|NaN|\[object|\bnull\b|\bfalse\b/.exec(document.body.innerText),
		...[...document.querySelectorAll('input, select, button, a')].filter(e => e.checkVisibility() && !(e.labels?.length || e.ariaLabel || e.matches('button, a') && e.innerText)).map(e => e.outerHTML),
	].filter(Boolean)`
	for _, width := range []int64{phoneWidth, desktopWidth} {
		t.do(chromedp.EmulateViewport(width, 900))
		if found := t.evaluate(faults); found != "" {
			t.Errorf("%s, at %d pixels: %s", state, width, found)
		}
		if *screenshots != "" {
			time.Sleep(500 * time.Millisecond) // a frame is painted after its page
			picture, err := chromedp.Run(t.ctx, chromedp.FullScreenshot(100))
			t.must(err)
			t.must(os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d.png", state, width)), picture, 0o600))
		}
	}
}
