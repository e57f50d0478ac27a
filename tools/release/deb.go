package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
	"github.com/goreleaser/nfpm/v2/files"
)

// installed gives the places of the files that do not go under /usr/share/doc/tstar.
var installed = map[string]string{
	"tstar":                  "/usr/bin/tstar",
	"tstar.desktop":          "/usr/share/applications/tstar.desktop",
	"completions/tstar.bash": "/usr/share/bash-completion/completions/tstar",
	"completions/_tstar":     "/usr/share/zsh/vendor-completions/_tstar",
	"completions/tstar.fish": "/usr/share/fish/vendor_completions.d/tstar.fish",
}

// menuEntry asks for a terminal, since closing that window is how the user stops tstar.
const menuEntry = `[Desktop Entry]
Type=Application
Name=tstar
Comment=Plan projects whose durations are uncertain
Exec=tstar open %F
Terminal=true
Categories=Office;ProjectManagement;
`

func (r *release) deb(t target, program file) (file, error) {
	info := nfpm.WithDefaults(&nfpm.Info{
		Name: "tstar", Version: r.version, Arch: t.processor, Platform: t.system, Section: "science", Priority: "optional", MTime: r.date,
		Maintainer: "The tstar project", Homepage: "https://github.com/tstar/tstar",
		Description: "Plans projects whose durations are uncertain\n" +
			"It finds the cheapest resources that meet a deadline with a given probability,\nfrom Primavera, MS Project and spreadsheet files.",
	})
	for _, f := range slices.Concat([]file{program, {"tstar.desktop", []byte(menuEntry), plainMode}}, r.manual, r.completions) {
		source := filepath.Join(r.scratch, strings.ReplaceAll(f.name, "/", "_")) // nFPM reads only from disk
		if err := os.WriteFile(source, f.content, plainMode); err != nil {
			return file{}, err
		}
		destination, ok := installed[f.name]
		if !ok {
			destination = "/usr/share/doc/tstar/" + f.name
		}
		info.Contents = append(info.Contents, &files.Content{Source: source, Destination: destination, FileInfo: &files.ContentFileInfo{Mode: f.mode, MTime: r.date}})
	}
	var content bytes.Buffer
	err := deb.Default.Package(info, &content)
	// Debian's own name would hold a tilde, which some download sites replace.
	return file{name: "tstar_" + r.version + "_" + t.processor + ".deb", content: content.Bytes()}, err
}
