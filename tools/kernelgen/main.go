// Kernelgen writes the assembly of the vector kernels. Run it through go generate:
//
//	go generate ./internal/model/sample ./internal/sim/dispatch ./internal/sim/cost
//
// The assembly names the fields and constants of its Go package through go_asm.h, so the Go
// declarations are the one statement of every layout.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

var packages = map[string]func(machine){"sample": sampleKernels, "dispatch": dispatchKernels, "cost": costKernels}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "kernelgen:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 2 || packages[args[0]] == nil {
		return errors.New("usage: kernelgen sample|dispatch|cost FILE")
	}
	context := build.NewContext()
	for _, avx512 := range []bool{false, true} {
		packages[args[0]](machine{context, avx512})
	}
	file, err := context.Result()
	if err != nil {
		return err
	}
	file.Includes = append(file.Includes, "go_asm.h")
	if err := pass.Compile.Execute(file); err != nil {
		return err
	}
	text, err := printer.NewGoAsm(printer.Config{Name: "tools/kernelgen"}).Print(file)
	if err != nil {
		return err
	}
	return os.WriteFile(args[1], text, 0o644)
}
