package clustertest

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// The second is measured as the server's processor time, which a busy machine does not lengthen.
func TestAnUploadPastTheLimitIsRefusedWithinASecondUnderAMemoryCap(t *testing.T) {
	server := serve(t, httpListen)
	const memoryCap = 512 << 20
	must(t, unix.Prlimit(server.cmd.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: memoryCap, Max: memoryCap}, nil))
	web := visit(t, server)
	id := web.finish(officeForecast(t))
	refused := func(what string, want int, limit string, send func() (int, string)) {
		before := server.metric("process_cpu_seconds_total")
		got, answer := send()
		took := server.metric("process_cpu_seconds_total") - before
		if t.Logf("%s: %.2f s", what, took); got != want || !strings.Contains(answer, limit) || took > 1 {
			t.Errorf("%s: status %d after %.2f s: %.200s", what, got, took, answer)
		}
	}
	for _, route := range routes(t, id) {
		if route == "GET /" { // it reads no body
			continue
		}
		refused(route, http.StatusRequestEntityTooLarge, "256 MiB", func() (int, string) {
			return uploadZeros(t, web, route, fmt.Sprintf("Content-Length: %d\r\n\r\n", 257<<20/3*4))
		})
	}
	refused("a body of no stated length", http.StatusRequestEntityTooLarge, "256 MiB", func() (int, string) {
		return uploadZeros(t, web, "POST /v1/jobs", fmt.Sprintf("Transfer-Encoding: chunked\r\n\r\n%x\r\n", 1<<30))
	})
	// Decoded, these 30 MB would take gigabytes.
	for list, limit := range map[string]string{`{"portfolio": {"activities": [`: "200000", `{"files": [`: "1000"} {
		refused(list, http.StatusBadRequest, limit, func() (int, string) {
			return web.send("POST /v1/jobs", strings.NewReader(list+strings.Repeat("{},", 10_000_000)))
		})
	}
	web.finish(officeForecast(t))
}

// uploadZeros sends up to 512 MiB, until the server answers. Go's client might report the closed
// connection in place of the answer.
func uploadZeros(t *testing.T, web visitor, route, framing string) (int, string) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(web.address, "http://"))
	must(t, err)
	defer conn.Close()
	go func() {
		_, err := fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: localhost\r\n%s", route, framing)
		for mebibyte, sent := make([]byte, 1<<20), 0; err == nil && sent < 512; sent++ {
			_, err = conn.Write(mebibyte)
		}
	}()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	must(t, err)
	text, err := io.ReadAll(response.Body)
	must(t, err)
	return response.StatusCode, string(text)
}
