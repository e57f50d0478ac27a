package web

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// A guard lets through only requests that are meant for this server, come from no other site's
// page, and bear a good credential. It decides before any of the body is read.
type guard struct {
	Config
	api http.Handler
}

func (g guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Cross-Origin-Opener-Policy", "same-origin")

	isPage := r.URL.Path == "/" && (r.Method == http.MethodGet || r.Method == http.MethodHead)
	if !g.isForUs(r.Host) {
		refuse(w, http.StatusForbidden, status.Newf(codes.PermissionDenied, "this server is not known as %.100q; if it should be, add the name to --http-hosts", r.Host))
		return
	}
	if isFromAnotherSite(r, isPage) {
		refuse(w, http.StatusForbidden, status.New(codes.PermissionDenied, "a page of another site may not call this server"))
		return
	}
	ctx, err := g.Admit(r.Context(), r.Header.Values("Authorization"), r.TLS)
	if err != nil {
		header.Set("WWW-Authenticate", `Bearer realm="tstar"`)
	}
	switch {
	case isPage && err != nil:
		// A browser cannot send a token for an address that is typed. The page holds no data, and asks for one.
		writePage(w, http.StatusUnauthorized)
	case isPage:
		writePage(w, http.StatusOK)
	case err != nil:
		refuse(w, http.StatusUnauthorized, status.Convert(err))
	default:
		g.api.ServeHTTP(w, r.WithContext(ctx))
	}
}

// isForUs stops DNS rebinding: a site that points its own name at this server, so that a browser
// takes the two for one origin. The port is not compared, as a tunnel or a container may change it.
func (g guard) isForUs(hostPort string) bool {
	host := strings.ToLower((&url.URL{Host: hostPort}).Hostname())
	ip, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && ip.IsLoopback() || g.IsOwnHost(host)
}

// isFromAnotherSite goes by the headers that browsers add and scripts cannot change. Unlike
// http.CrossOriginProtection it covers GET too. Only a link to the page itself may come from elsewhere.
func isFromAnotherSite(r *http.Request, isPage bool) bool {
	for _, origin := range r.Header.Values("Origin") {
		// Where we speak no TLS, a proxy in front of us may.
		if !strings.EqualFold(origin, "https://"+r.Host) && (r.TLS != nil || !strings.EqualFold(origin, "http://"+r.Host)) {
			return true
		}
	}
	switch r.Header.Get("Sec-Fetch-Site") {
	case "", "none", "same-origin":
		return false
	}
	return !isPage || r.Header.Get("Sec-Fetch-Dest") != "document"
}
