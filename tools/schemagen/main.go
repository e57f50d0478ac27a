// Command schemagen writes schema/portfolio.schema.json from the portfolio's proto file, whose
// comments become the descriptions that editors show. Run it with go generate -C tools ./schemagen.
package main

//go:generate go run . ../..

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/reflect/protoreflect"
)

const schemaPath = "schema/portfolio.schema.json"

type object = map[string]any

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: schemagen REPOSITORY")
		os.Exit(2)
	}
	schema, err := generate(os.Args[1])
	if err == nil {
		err = os.WriteFile(filepath.Join(os.Args[1], schemaPath), schema, 0o644)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// generate uses draft 7, the latest that all the common editors know.
func generate(root string) ([]byte, error) {
	compiler := protocompile.Compiler{
		Resolver:       &protocompile.SourceResolver{ImportPaths: []string{filepath.Join(root, "proto")}},
		SourceInfoMode: protocompile.SourceInfoStandard,
	}
	files, err := compiler.Compile(context.Background(), "tstar/v1/portfolio.proto")
	if err != nil {
		return nil, err
	}
	definitions := object{}
	schema := messageSchema(files[0].Messages().ByName("Portfolio"), definitions)
	schema["$schema"], schema["title"], schema["definitions"] = "http://json-schema.org/draft-07/schema#", "tstar portfolio", definitions
	schema["properties"].(object)["$schema"] = object{"type": "string", "description": "Where editors find this schema."}
	text, err := json.MarshalIndent(schema, "", "  ")
	return append(text, '\n'), err
}

func comment(d protoreflect.Descriptor) string {
	return strings.Join(strings.Fields(d.ParentFile().SourceLocations().ByDescriptor(d).LeadingComments), " ")
}

// messageSchema lists camelCase names as patterns, so that editors accept them without offering them.
func messageSchema(m protoreflect.MessageDescriptor, definitions object) object {
	properties, camelCase := object{}, object{}
	for k := range m.Fields().Len() {
		field := m.Fields().Get(k)
		schema := valueSchema(field, definitions)
		if field.IsList() {
			schema = object{"type": "array", "items": schema}
		}
		schema["description"] = comment(field)
		if properties[field.TextName()] = schema; field.JSONName() != field.TextName() {
			camelCase["^"+field.JSONName()+"$"] = schema
		}
	}
	schema := object{"type": "object", "description": comment(m), "properties": properties, "additionalProperties": false}
	if len(camelCase) > 0 {
		schema["patternProperties"] = camelCase
	}
	if properties["id"] != nil {
		schema["required"] = []string{"id"}
	}
	return schema
}

func valueSchema(field protoreflect.FieldDescriptor, definitions object) object {
	switch kind := field.Kind(); {
	case field.IsMap():
		return object{"type": "object", "additionalProperties": valueSchema(field.MapValue(), definitions)}
	case kind == protoreflect.MessageKind:
		name := string(field.Message().Name())
		if definitions[name] == nil {
			definitions[name] = messageSchema(field.Message(), definitions)
		}
		// In draft 7, a $ref would hide the description beside it.
		return object{"allOf": []object{{"$ref": "#/definitions/" + name}}}
	case kind == protoreflect.EnumKind:
		var choices []object
		for k := range field.Enum().Values().Len() {
			value := field.Enum().Values().Get(k)
			choices = append(choices, object{"const": value.Name(), "description": comment(value)})
		}
		return object{"oneOf": choices}
	case kind == protoreflect.StringKind && strings.HasSuffix(field.TextName(), "date"):
		return object{"type": "string"}
	case kind == protoreflect.StringKind: // a number is read as its text
		return object{"type": []string{"string", "number"}}
	case kind == protoreflect.BoolKind:
		return object{"type": "boolean"}
	case kind == protoreflect.DoubleKind:
		return object{"type": "number"}
	default:
		return object{"type": "integer", "minimum": 0}
	}
}
