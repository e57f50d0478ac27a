package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

type bench struct {
	tstar, baseline, referee, data, scratch string
	seeds, every                            int
	refused                                 int
}

// An abort ends the run: a figure measured around a failure would be worth nothing.
type abort struct{ error }

func check(err error) {
	if err != nil {
		panic(abort{err})
	}
}

// An outcome is what one process did.
type outcome struct {
	output  []byte
	seconds float64
	peakMiB float64
}

// exitNotMet is tstar's status for a promise that could not be kept, which is a result too.
const exitNotMet = 3

func execute(environment []string, program string, args ...string) outcome {
	command := exec.Command(program, args...)
	command.Env = append(os.Environ(), environment...)
	var stderr bytes.Buffer
	command.Stderr = &stderr
	began := time.Now()
	output, err := command.Output()
	seconds := time.Since(began).Seconds()
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != exitNotMet) {
		check(fmt.Errorf("%s: %w\n%s", command, err, &stderr))
	}
	return outcome{output, seconds, peakMiB(command.ProcessState)}
}

func (b *bench) path(name string) string { return filepath.Join(b.data, "data", name) }

func (b *bench) save(name string, content []byte) string {
	path := filepath.Join(b.scratch, name)
	check(os.WriteFile(path, content, 0o600))
	return path
}

// generate returns the path of a portfolio made by the data folder's generator.
func (b *bench) generate(args ...string) string {
	name := strings.NewReplacer("/", "-", `\`, "-").Replace(strings.Join(args, "-"))
	return b.save(name+".json", execute(nil, "python3", append([]string{filepath.Join(b.data, "tools", "portfolios.py")}, args...)...).output)
}

// solve runs a command line, given as words, on a file.
func (b *bench) solve(file, words string, seed int) (result, outcome) {
	o := execute(nil, b.tstar, append(strings.Fields(words), file, "--json", "--seed", strconv.Itoa(seed))...)
	return decode[result](o.output), o
}

// judge has the referee check a result on the given number of replications.
func (b *bench) judge(file string, result []byte, replications int) {
	if filepath.Ext(file) != ".json" {
		file = b.save("converted.json", execute(nil, b.tstar, "convert", file).output)
	}
	report, err := exec.Command(b.referee, "-n", strconv.Itoa(replications), file, b.save("result.json", result)).Output()
	if _, refused := errors.AsType[*exec.ExitError](err); refused {
		b.refused++
		fmt.Printf("The referee refuses the result for %s:\n%s", file, report)
	} else {
		check(err)
	}
}

// A reference is a row of a table of known values.
type reference struct {
	name   string
	values map[string]float64 // by column
}

func (b *bench) references(table string) []reference {
	text, err := os.ReadFile(b.path(table))
	check(err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	check(err)
	var all []reference
	for _, row := range rows[1:] {
		r := reference{row[0], map[string]float64{}}
		for k, column := range rows[0][1:] {
			r.values[column], _ = strconv.ParseFloat(row[k+1], 64) // an empty cell is an unknown value
		}
		all = append(all, r)
	}
	return all
}

// psplib returns the instances of a set whose names end as given.
func (b *bench) psplib(set, suffix string) (instances []reference) {
	for _, r := range b.references("psplib/bounds.csv") {
		if strings.HasPrefix(r.name, set) && strings.HasSuffix(r.name, suffix) {
			instances = append(instances, r)
		}
	}
	return instances
}

func (b *bench) instance(set, name string) string {
	return b.path(filepath.Join("psplib", set, name+".sm"))
}

// mean averages a figure over the seeds and each seed's share of the instances.
func (b *bench) mean(instances []reference, figure func(r reference, seed int) float64) (mean float64, runs int) {
	for seed := 1; seed <= b.seeds; seed++ {
		for k, r := range instances {
			if k%b.every == (seed-1)%b.every {
				mean += figure(r, seed)
				runs++
			}
		}
	}
	return mean / float64(runs), runs
}

func header(columns ...string) {
	row(strings.Join(columns, " | "))
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

func row(cells string) { fmt.Println("| " + cells + " |") }
