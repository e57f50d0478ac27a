package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// A release is one commit, with the files that go into every package of it.
type release struct {
	version, commit string
	date            time.Time // of the commit; every file gets it, so that a rebuild gives the same bytes
	scratch         string
	manual          []file // the README, docs, examples and schemas
	completions     []file
}

type target struct{ system, processor string }

// A file has a path with slashes.
type file struct {
	name    string
	content []byte
	mode    fs.FileMode
}

const plainMode, programMode = 0o644, 0o755

var (
	semanticVersion = regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z.-]+)?$`)
	completionFiles = [][2]string{{"bash", "tstar.bash"}, {"zsh", "_tstar"}, {"fish", "tstar.fish"}, {"powershell", "tstar.ps1"}}
)

func newRelease(scratch, version string) (*release, error) {
	r := &release{scratch: scratch}
	if err := r.identify(version); err != nil {
		return nil, err
	}
	tracked, err := output(nil, "git", "ls-files", "-z", "README.md", "docs", "examples", "schema")
	if err != nil {
		return nil, err
	}
	for name := range strings.SplitSeq(strings.TrimRight(tracked, "\x00"), "\x00") {
		content, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		r.manual = append(r.manual, file{name, content, plainMode})
	}
	program, err := r.build(target{runtime.GOOS, runtime.GOARCH})
	if err != nil {
		return nil, err
	}
	for _, c := range completionFiles {
		script, err := output(nil, program, "completion", c[0])
		if err != nil {
			return nil, err
		}
		r.completions = append(r.completions, file{"completions/" + c[1], []byte(script), plainMode})
	}
	return r, nil
}

// identify names the release. An untagged commit gets a version that sorts by date, before any real one.
func (r *release) identify(version string) error {
	head, err := output(nil, "git", "log", "-1", "--format=%H %ct")
	if err != nil {
		return err
	}
	commit, seconds, _ := strings.Cut(strings.TrimSpace(head), " ")
	unix, err := strconv.ParseInt(seconds, 10, 64)
	if err != nil {
		return err
	}
	r.commit, r.date = commit, time.Unix(unix, 0).UTC()
	tags, err := output(nil, "git", "tag", "--points-at", "HEAD", "--list", "v[0-9]*", "--sort=-version:refname")
	if err != nil {
		return err
	}
	tag, _, _ := strings.Cut(tags, "\n")
	r.version = strings.TrimPrefix(cmp.Or(version, tag, "0.0.0-"+r.date.Format("20060102150405")), "v")
	if !semanticVersion.MatchString(r.version) {
		return fmt.Errorf("the version %q is not written like 1.2.0", r.version)
	}
	changes, err := output(nil, "git", "status", "--porcelain")
	if changes != "" {
		r.commit += "+changes"
	}
	return err
}

// build returns the path of the program for a target.
func (r *release) build(t target) (string, error) {
	path := filepath.Join(r.scratch, t.system+"-"+t.processor, t.program())
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	_, err := output([]string{"CGO_ENABLED=0", "GOOS=" + t.system, "GOARCH=" + t.processor},
		"go", "build", "-trimpath", "-buildvcs=false", "-o", path,
		fmt.Sprintf("-ldflags=-s -w -X main.releaseVersion=v%s -X main.releaseCommit=%s", r.version, r.commit), "./cmd/tstar")
	return path, err
}

func (t target) program() string {
	if t.system == "windows" {
		return "tstar.exe"
	}
	return "tstar"
}

// packages returns all that is published for a target.
func (r *release) packages(t target) ([]file, error) {
	path, err := r.build(t)
	if err != nil {
		return nil, err
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	program := file{t.program(), content, programMode}
	archive, err := r.archive(t, program)
	if err != nil || t.system != "linux" {
		return []file{archive}, err
	}
	deb, err := r.deb(t, program)
	return []file{archive, deb}, err
}

func output(environment []string, program string, args ...string) (string, error) {
	command := exec.Command(program, args...)
	command.Env, command.Stderr = append(os.Environ(), environment...), os.Stderr
	text, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", command, err)
	}
	return string(text), nil
}
