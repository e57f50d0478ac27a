package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tstar/tstar/internal/fault"
)

const (
	defaultAddress = "127.0.0.1:7440"
	// The token has no flag, as other users can read a process's arguments.
	tokenVariable = "TSTAR_TOKEN"
)

// clusterCommands returns the commands that run a cluster or look into one.
func clusterCommands() []*cobra.Command {
	return []*cobra.Command{jobsCommand()}
}

// flagsFromEnvironment gives each flag that was not typed the value of its TSTAR_ variable.
func flagsFromEnvironment(flags *pflag.FlagSet) error {
	var faults fault.List
	flags.VisitAll(func(flag *pflag.Flag) {
		variable := "TSTAR_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if value := os.Getenv(variable); value != "" && !flag.Changed {
			if err := flags.Set(flag.Name, value); err != nil {
				faults.Add(variable, "%v", err)
			}
		}
	})
	return faults.Err()
}
