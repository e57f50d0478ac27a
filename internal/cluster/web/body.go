package web

import (
	"io"
	"net/http"
	"strings"
	"time"

	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/portfolio/validate"
)

const (
	// mostBodyBytes holds the largest input in base64, and the rest of a request.
	mostBodyBytes = validate.MostInputBytes/3*4 + 1<<20
	// mostUndeclaredBytes bounds a body with no Content-Length, which is found too large only by reading it.
	mostUndeclaredBytes = 32 << 20
	// smallBody is the size up to which a request never waits for larger ones.
	smallBody = 8 << 20
	// longestUpload ends an upload that holds its share of memory and sends nothing.
	longestUpload = 5 * time.Minute
)

// A bodyLimiter reads each request's body, and bounds the bytes of those that are in hand at once.
type bodyLimiter struct {
	next         http.Handler
	small, large *semaphore.Weighted
}

func newBodyLimiter(next http.Handler) bodyLimiter {
	return bodyLimiter{next, semaphore.NewWeighted(32 * smallBody), semaphore.NewWeighted(mostBodyBytes)}
}

// A body is a request's JSON, which the codec takes without copying it.
type body struct {
	io.ReadCloser // empty
	text          string
	faults        error // of decoding it: the gateway would keep only their text
}

func (l bodyLimiter) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	size, room := r.ContentLength, l.small
	switch {
	case size == 0:
		l.next.ServeHTTP(w, r)
		return
	case size > mostBodyBytes:
		refuse(w, http.StatusRequestEntityTooLarge, status.Newf(codes.ResourceExhausted, "the input is past the limit of %d MiB", validate.MostInputBytes>>20))
		return
	case size < 0:
		size, room = mostUndeclaredBytes, l.large
	case size > smallBody:
		room = l.large
	}
	if room.Acquire(r.Context(), size) != nil {
		return // the caller has gone
	}
	defer room.Release(size)

	var text strings.Builder
	text.Grow(int(size) + 1)
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(longestUpload)) // fails only on a connection that is closed
	if read, err := io.Copy(&text, io.LimitReader(r.Body, size+1)); err != nil {
		refuse(w, http.StatusBadRequest, status.Newf(codes.InvalidArgument, "the request was cut off: %v", err))
		return
	} else if read > size {
		refuse(w, http.StatusRequestEntityTooLarge, status.Newf(codes.ResourceExhausted,
			"the input is past the limit of %d MiB for a request with no Content-Length; with one, the limit is %d MiB", size>>20, validate.MostInputBytes>>20))
		return
	}
	_ = control.SetReadDeadline(time.Time{})
	r.Body = &body{ReadCloser: http.NoBody, text: text.String()}
	l.next.ServeHTTP(w, r)
}
