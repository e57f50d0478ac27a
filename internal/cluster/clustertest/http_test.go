//go:build unix

package clustertest

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/fixture"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const httpListen = "--http-listen=127.0.0.1:0"

// pageAddress is the URL, with no final slash, that a server has logged for --http-listen.
func pageAddress(t testing.TB, server *process) string {
	found := regexp.MustCompile(`"url":"(.*?)/"`).FindStringSubmatch(server.log.String())
	if found == nil {
		t.Fatal("the server has no HTTP port")
	}
	return found[1]
}

// A visitor calls a server over HTTP, with the same headers each time.
type visitor struct {
	t       testing.TB
	address string
	client  *http.Client
	headers []string // names and values in turn
}

func visit(t testing.TB, server *process) visitor {
	return visitor{t: t, address: pageAddress(t, server), client: &http.Client{Transport: &http.Transport{}}}
}

func (v visitor) with(headers ...string) visitor {
	v.headers = append(headers, v.headers...)
	return v
}

func (v visitor) bearing(token string) visitor { return v.with("Authorization", "Bearer "+token) }

// send makes a request to a route such as "GET /v1/jobs".
func (v visitor) send(route string, body io.Reader) (httpStatus int, answer string) {
	v.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(within(v.t), method, v.address+path, body)
	must(v.t, err)
	for k := 0; k < len(v.headers); k += 2 {
		request.Header.Set(v.headers[k], v.headers[k+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := v.client.Do(request)
	must(v.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(v.t, err)
	return response.StatusCode, string(text)
}

func (v visitor) expect(httpStatus int, route, body string) string {
	v.t.Helper()
	got, answer := v.send(route, strings.NewReader(body))
	if got != httpStatus {
		v.t.Errorf("%s with %q: status %d, want %d: %.300s", route, v.headers, got, httpStatus, answer)
	}
	return answer
}

// finish submits a job, and returns its id once it has succeeded.
func (v visitor) finish(request *pb.SubmitJobRequest) string {
	v.t.Helper()
	var answer pb.GetJobResponse
	must(v.t, protojson.Unmarshal([]byte(v.expect(http.StatusOK, "POST /v1/jobs", protojson.Format(request))), &answer))
	eventually(v.t, "the job to succeed", func() bool {
		must(v.t, protojson.Unmarshal([]byte(v.expect(http.StatusOK, "GET /v1/jobs/"+answer.Job.Id, "")), &answer))
		return answer.Job.State == pb.Job_SUCCEEDED
	})
	return answer.Job.Id
}

// routes lists the page and every route of the OpenAPI file, for a job.
func routes(t testing.TB, id string) []string {
	var api struct {
		Info  struct{ Title string }
		Paths map[string]map[string]any
	}
	if must(t, json.Unmarshal([]byte(document(t, "schema/openapi.swagger.json")), &api)); api.Info.Title != "tstar" || len(api.Paths) == 0 {
		t.Fatalf("the OpenAPI file is headed %q, and has %d paths; see proto/openapi.yaml", api.Info.Title, len(api.Paths))
	}
	all := []string{"GET /"}
	for path, methods := range api.Paths {
		names := []string{"report.html", "report.xlsx", "report.csv", "report.xml"}
		if strings.Contains(path, "{old_id}") {
			names = []string{"comparison.html", "comparison.json"}
		} else if !strings.Contains(path, "{name}") {
			names = []string{""}
		}
		for method := range methods {
			for _, name := range names {
				all = append(all, strings.ToUpper(method)+" "+strings.NewReplacer("{id}", id, "{old_id}", id, "{name}", name).Replace(path))
			}
		}
	}
	return all
}

func fileAt(t testing.TB, path string, overlay bool) *pb.File {
	content, err := os.ReadFile(path)
	must(t, err)
	return &pb.File{Name: path, Content: content, Overlay: overlay}
}

func officeForecast(t testing.TB) *pb.SubmitJobRequest {
	return &pb.SubmitJobRequest{
		Files: []*pb.File{fileAt(t, filepath.Join(fixture.Root(t), "examples", "office.csv"), false)},
		Task:  pb.Question_SIMULATE, Options: &pb.Options{Replications: proto.Uint32(500)},
	}
}

func TestFilesGiveTheLocalResultAndTheLocalFaults(t *testing.T) {
	server, dir, root := serve(t, httpListen), t.TempDir(), fixture.Root(t)
	planner, web := pb.NewPlannerServiceClient(dial(t, server.Address)), visit(t, server)
	office, risks := filepath.Join(root, "examples", "office.csv"), filepath.Join(root, "examples", "office-risks.csv")
	write := func(name, content string) string {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
		return filepath.Join(dir, name)
	}
	workbook, project := filepath.Join(dir, "office.xlsx"), filepath.Join(dir, "clinic.xml")
	tstar(t, "convert", office, "-o", workbook)
	tstar(t, "convert", filepath.Join(root, "examples", "clinic.yaml"), "-o", project)

	for _, c := range []struct {
		path, overlay, flag string
		reading             *pb.ReadOptions
	}{
		{path: examplePath(t)}, {path: workbook}, {path: project}, {path: office, overlay: risks},
		{path: filepath.Join(root, "cmd", "tstar", "testdata", "site.xer")},
		{path: write("comma.csv", "id;duration\na;1,500\n"), flag: "--decimal=comma", reading: &pb.ReadOptions{Decimal: "comma"}},
		{path: write("bad.yaml", "activities:\n- {id: a, duration: {min: 5, max: 2}}\n- {id: b, duration: {min: 1, max: 1}, predecessors: [{id: c}]}\n")},
		{path: write("empty.csv", "")}, {path: write("cut.xlsx", "PK\x03\x04 and no more")},
	} {
		request, args := officeForecast(t), []string{"simulate", c.path, "--replications=500", "--json"}
		request.Files, request.ReadOptions = []*pb.File{fileAt(t, c.path, false)}, c.reading
		if c.overlay != "" {
			request.Files, args = append(request.Files, fileAt(t, c.overlay, true)), append(args, "--with", c.overlay)
		}
		exports := []string{"json", "html", "xlsx", "csv", "xml"}
		for _, extension := range exports {
			args = append(args, "-o", filepath.Join(dir, "report."+extension))
		}
		stdout, stderr, status := tstar(t, append(args, append(strings.Fields(c.flag), "--explain=false")...)...)
		request.Options.Explain = proto.Bool(false)
		solved, err := planner.Solve(within(t), &pb.SolveRequest{Files: request.Files, ReadOptions: c.reading, Task: request.Task, Options: request.Options})
		if status != 0 {
			expectCode(t, err, codes.InvalidArgument, filepath.Base(c.path))
			if remote, want := strings.Fields("tstar: "+wire.Faults(err).Error()), strings.Fields(stderr); strings.Join(remote, " ") != strings.Join(want, " ") {
				t.Errorf("the server says\n%v\nand the command\n%s", err, stderr)
			}
			if answer := web.expect(http.StatusBadRequest, "POST /v1/jobs", protojson.Format(request)); !strings.Contains(answer, "field_violations") {
				t.Errorf("the faults are not listed: %s", answer)
			}
			continue
		}
		must(t, err)
		same(t, solved.Result, parseResult(t, stdout))
		id := web.finish(request)
		for _, extension := range exports {
			if want := fileAt(t, filepath.Join(dir, "report."+extension), false); !bytes.Equal([]byte(web.expect(http.StatusOK, "GET /v1/jobs/"+id+"/report."+extension, "")), want.Content) {
				t.Errorf("the report.%s of %s is not what -o writes", extension, filepath.Base(c.path))
			}
		}
	}
}

func TestMistakenHTTPRequestsAreExplained(t *testing.T) {
	web := visit(t, serve(t, httpListen))
	id := web.finish(officeForecast(t))
	for _, c := range []struct {
		status               int
		route, body, mention string
	}{
		{http.StatusBadRequest, "POST /v1/jobs", `{"file": []}`, `the nearest is \"files\"`},
		{http.StatusBadRequest, "POST /v1/jobs", `{"files": [{"content": "not base64!"}]}`, "base64"},
		{http.StatusBadRequest, "POST /v1/jobs", `{"files": [{"content": "YQ==", "overlay": true}]}`, "not an overlay"},
		{http.StatusBadRequest, "POST /v1/jobs", `{"files": [{"content": "YQ=="}], "portfolio": {}}`, "not both"},
		{http.StatusBadRequest, "POST /v1/jobs", `{"files": [`, "ends too soon"},
		{http.StatusBadRequest, "POST /v1/jobs", ``, "activities"},
		{http.StatusBadRequest, "GET /v1/jobs?state=RUNNING", ``, "unknown parameter"},
		{http.StatusOK, "GET /v1/jobs?states=SUCCEEDED", ``, id},
		{http.StatusOK, "GET /v1/jobs/" + id + "/result", ``, `"portfolio_hash"`},
		{http.StatusNotFound, "GET /v1/jobs/" + id + "/report.doc", ``, "report.html"},
		{http.StatusNotFound, "GET /v1/jobs/none/report.html", ``, "no such job"},
		{http.StatusNotFound, "GET /v2/jobs", ``, "no route"},
		{http.StatusMethodNotAllowed, "PUT /v1/jobs", ``, "no route"},
	} {
		if answer := web.expect(c.status, c.route, c.body); !strings.Contains(answer, c.mention) {
			t.Errorf("%s %s: no %q in %.300s", c.route, c.body, c.mention, answer)
		}
	}
}

func TestEveryRouteRefusesStrangersAndOtherCallers(t *testing.T) {
	keys, callers := newRing(t), filepath.Join(t.TempDir(), "callers")
	must(t, os.WriteFile(callers, []byte("ann anns-token\nbob bobs-token\nroot roots-token admin\n"), 0o600))
	stranger := visit(t, serve(t, append(keys.tlsFlags(), httpListen, "--callers-file", callers, "--token-file", keys.token, "--tls-client-ca", keys.ca)...))
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(fileAt(t, keys.ca, false).Content)
	stranger.client = &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}
	certificate, err := tls.LoadX509KeyPair(keys.cert, keys.key)
	must(t, err)
	certified := stranger
	certified.client = &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots, Certificates: []tls.Certificate{certificate}}}}

	ann, bob := stranger.bearing("anns-token"), stranger.bearing("bobs-token")
	anns, bobs := ann.finish(officeForecast(t)), bob.finish(officeForecast(t))
	for _, route := range routes(t, anns) {
		// The cluster's own token and its certificate open nothing alone.
		for _, refused := range []visitor{stranger, stranger.bearing("a-guess"), stranger.bearing(secret), certified} {
			refused.expect(http.StatusUnauthorized, route, "{}")
		}
		if strings.Contains(route, anns) {
			bob.expect(http.StatusNotFound, route, "{}")
		}
		if strings.HasPrefix(route, "GET") {
			for _, admitted := range []visitor{ann, stranger.bearing("roots-token"), certified.bearing(secret)} {
				admitted.expect(http.StatusOK, route, "")
			}
		}
	}
	bob.expect(http.StatusNotFound, "GET /v1/jobs/"+bobs+"/since/"+anns+"/comparison.html", "")
	bob.expect(http.StatusNotFound, "GET /v1/jobs/"+anns+"/since/"+bobs+"/comparison.html", "")
	if list := bob.expect(http.StatusOK, "GET /v1/jobs", ""); strings.Contains(list, anns) || !strings.Contains(list, bobs) {
		t.Errorf("bob's list is %s", list)
	}
	ann.with("Host", "workers").expect(http.StatusOK, "GET /v1/jobs/"+anns, "") // a name in the certificate
}

func TestEveryRouteRefusesOtherSites(t *testing.T) {
	web := visit(t, serve(t, httpListen, "--http-hosts=plans.example"))
	id := web.finish(officeForecast(t))
	for _, route := range routes(t, id) {
		for _, headers := range [][]string{
			{"Origin", "http://other.example"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1:1"}, {"Origin", web.address + ".other.example"},
			{"Host", "other.example"}, {"Host", "other.example", "Origin", "http://other.example"}, {"Host", "localhost.other.example"}, {"Host", "192.0.2.1"},
			{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site", "Sec-Fetch-Dest", "iframe"},
		} {
			web.with(headers...).expect(http.StatusForbidden, route, "{}")
		}
	}
	for _, headers := range [][]string{
		{"Origin", web.address, "Sec-Fetch-Site", "same-origin"}, {"Host", "localhost:8080"}, {"Host", "[::1]:8080"},
		{"Host", "Plans.example", "Origin", "https://plans.example"},
	} {
		web.with(headers...).expect(http.StatusOK, "GET /v1/jobs/"+id, "")
	}
	byLink := web.with("Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document")
	byLink.expect(http.StatusOK, "GET /", "")
	byLink.expect(http.StatusForbidden, "GET /v1/jobs", "")
}
