package web

import (
	"embed"
	"io"
	"net/http"
	"regexp"
	"sync"
)

//go:embed page
var pageFiles embed.FS

// pagePolicy lets the page reach nothing but this server. Inline scripts are allowed because a
// report in the page's frame inherits the policy; the report's own then narrows it to one script.
const pagePolicy = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; " +
	"connect-src 'self'; frame-src blob:; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"

// page is index.html with each /* include NAME */ replaced by that file. Being one document, it
// needs no second request before the user has given a token.
var page = sync.OnceValue(func() string {
	read := func(name string) string {
		text, err := pageFiles.ReadFile("page/" + name)
		if err != nil {
			panic(err) // index.html names a file that is not embedded
		}
		return string(text)
	}
	include := regexp.MustCompile(`/\* include (\S+) \*/`)
	return include.ReplaceAllStringFunc(read("index.html"), func(directive string) string {
		return read(include.FindStringSubmatch(directive)[1])
	})
})

func writePage(w http.ResponseWriter, httpStatus int) {
	w.Header().Set("Content-Type", mediaTypes[".html"])
	w.Header().Set("Content-Security-Policy", pagePolicy)
	w.WriteHeader(httpStatus)
	_, _ = io.WriteString(w, page()) // the caller may have gone
}
