package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
)

// archive packs the program with the manual: in a zip for Windows, and a tar.gz elsewhere. As with
// GoReleaser's archives, there is no folder around them.
func (r *release) archive(t target, program file) (file, error) {
	extension, write := "tar.gz", r.writeTar
	if t.system == "windows" {
		extension, write = "zip", r.writeZip
	}
	var content bytes.Buffer
	err := write(&content, slices.Concat([]file{program}, r.manual, r.completions))
	return file{name: fmt.Sprintf("tstar_%s_%s_%s.%s", r.version, t.system, t.processor, extension), content: content.Bytes()}, err
}

func (r *release) writeTar(w io.Writer, files []file) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		if err := archive.WriteHeader(&tar.Header{Name: f.name, Size: int64(len(f.content)), Mode: int64(f.mode), ModTime: r.date}); err != nil {
			return err
		}
		if _, err := archive.Write(f.content); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func (r *release) writeZip(w io.Writer, files []file) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: r.date}
		header.SetMode(f.mode)
		entry, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(f.content); err != nil {
			return err
		}
	}
	return archive.Close()
}
