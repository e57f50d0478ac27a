// Release builds what users download: an archive for each system and processor, a .deb for each
// Linux, and their checksums. From the top of the repository:
//
//	go run -C tools ./release
//
// The .deb is made by nFPM, which is GoReleaser's packager. The rest of GoReleaser publishes to
// forges and clouds, which nothing here needs.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

func main() {
	repository := flag.String("repository", "..", "the repository's `folder`")
	out := flag.String("out", "dist", "the `folder` to write to, absolute or within the repository")
	targets := flag.String("targets", allTargets, "the `systems` to build for")
	version := flag.String("version", "", "the `version` (default: from the commit's tag, or else its date)")
	flag.Parse()
	if err := run(*repository, *out, *version, strings.Split(*targets, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(repository, out, version string, targets []string) error {
	if err := os.Chdir(repository); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "tstar-release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	r, err := newRelease(scratch, version)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var checksums strings.Builder
	for _, name := range targets {
		system, processor, _ := strings.Cut(name, "/")
		packages, err := r.packages(target{system, processor})
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		for _, p := range packages {
			if err := os.WriteFile(filepath.Join(out, p.name), p.content, 0o644); err != nil {
				return err
			}
			fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(p.content), p.name)
			fmt.Println(filepath.Join(out, p.name))
		}
	}
	return os.WriteFile(filepath.Join(out, "checksums.txt"), []byte(checksums.String()), 0o644)
}
