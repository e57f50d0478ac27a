package main

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
)

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// checkOutputs lists the outputs that are of no known format, are an input, or cannot be written.
func checkOutputs(outputs, extensions, inputs []string) error {
	var faults diag.FaultList
	for _, path := range outputs {
		if !slices.Contains(extensions, extension(path)) {
			faults.Add("-o "+path, "the name must end in one of .%s", strings.Join(extensions, ", ."))
		} else if err := checkOutput(path, inputs); err != nil {
			faults.Add("-o "+path, "%v", err)
		}
	}
	return faults.Err()
}

func checkOutput(path string, inputs []string) error {
	if existing, err := os.Stat(path); err == nil {
		if !existing.Mode().IsRegular() {
			return errors.New("it is not an ordinary file")
		}
		if slices.ContainsFunc(inputs, func(input string) bool { return isFile(input, existing) }) {
			return errors.New("it is an input of this command; choose another name")
		}
		file, err := os.OpenFile(path, os.O_WRONLY, 0) // fails if it is read-only, or open in Excel
		if err != nil {
			return fmt.Errorf("it cannot be replaced: %w", cause(err))
		}
		file.Close()
	}
	draft, err := createDraft(resolve(path))
	if err != nil {
		return fmt.Errorf("its folder cannot be written to: %w", cause(err))
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

func isFile(input string, file fs.FileInfo) bool {
	info, err := os.Stat(input)
	if input == "-" {
		info, err = os.Stdin.Stat()
	}
	return err == nil && os.SameFile(info, file)
}

// cause drops the operation and the path from an error, where they would name a draft.
func cause(err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		return inner
	}
	return err
}

// resolve follows a symbolic link, so that the file is replaced and the link stays.
func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// createDraft makes a file beside the path. Unlike os.CreateTemp, it leaves permissions to the umask.
func createDraft(path string) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(path), ".tstar-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// writeFile replaces the file all at once, or not at all.
func writeFile(path string, write func(io.Writer) error) error {
	var content bytes.Buffer // so that a draft exists for too short a time for Ctrl-C to strand it
	if err := write(&content); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	if err := replace(resolve(path), content.Bytes()); err != nil {
		return fmt.Errorf("writing %s: %w", path, cause(err))
	}
	return nil
}

func replace(path string, content []byte) error {
	draft, err := createDraft(path)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	if existing, err := os.Stat(path); err == nil {
		_ = draft.Chmod(existing.Mode().Perm()) // some file systems have no permissions
	}
	if _, err := draft.Write(content); err != nil {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}
