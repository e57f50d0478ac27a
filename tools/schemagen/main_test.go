package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

const repository = "../.."

func TestSchemaIsCurrent(t *testing.T) {
	want, err := generate(repository)
	if err != nil {
		t.Fatal(err)
	}
	got, _ := os.ReadFile(filepath.Join(repository, schemaPath))
	if !bytes.Equal(bytes.ReplaceAll(got, []byte("\r"), nil), want) {
		t.Errorf("%s is stale: run go generate -C tools ./schemagen", schemaPath)
	}
	if bytes.Contains(want, []byte(`"description": ""`)) {
		t.Error("something in portfolio.proto has no comment")
	}
}

// check validates YAML or JSON as an editor does, to which a date is text.
func check(t *testing.T, document string) error {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile(filepath.Join(repository, schemaPath))
	if err != nil {
		t.Fatal(err)
	}
	var root yaml.Node
	if err := yaml.Unmarshal([]byte(document), &root); err != nil {
		t.Fatal(err)
	}
	var datesAsText func(*yaml.Node)
	datesAsText = func(n *yaml.Node) {
		n.Tag = strings.Replace(n.Tag, "!!timestamp", "!!str", 1)
		for _, child := range n.Content {
			datesAsText(child)
		}
	}
	datesAsText(&root)
	var value any
	if err := root.Decode(&value); err != nil {
		t.Fatal(err)
	}
	return schema.Validate(value)
}

func TestExamplesAreValid(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(repository, "examples", "*.[jy][sa][om][nl]"))
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range paths {
		document, _ := os.ReadFile(path)
		if err := check(t, string(document)); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestSchemaTellsGoodFromBad(t *testing.T) {
	for document, valid := range map[string]bool{
		`{$schema: x, startDate: 2027-01-04, activities: [{id: 1, fromEvent: 2, demands: {crew: 0.5}}]}`: true,
		`{activities: [{id: a, duraton: {min: 1}}]}`:                                                     false,
		`{activities: [{name: no id}]}`:                                                                  false,
		`{activities: [{id: a, duration: 5}]}`:                                                           false,
		`{activities: [{id: a, demands: {crew: many}}]}`:                                                 false,
		`{activities: [{id: a, predecessors: [{id: b, type: XX}]}]}`:                                     false,
	} {
		if err := check(t, document); (err == nil) != valid {
			t.Errorf("%s: %v", document, err)
		}
	}
}
