package main

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/tstar/tstar/internal/daemon"
	"github.com/tstar/tstar/internal/diag"
)

const (
	defaultAddress = "127.0.0.1:7440"
	// The token has no flag, as other users can read a process's arguments.
	tokenVariable = "TSTAR_TOKEN"
)

// clusterCommands returns the commands that run a cluster or look into one.
func clusterCommands() []*cobra.Command {
	return []*cobra.Command{serveCommand(), coordinatorCommand(), workerCommand(), jobsCommand()}
}

// serverCommand completes a command that runs until it is told to stop, with the flags of all such.
func serverCommand(cmd *cobra.Command, config *daemon.Config, listen string, run func(context.Context, daemon.Config) error) *cobra.Command {
	flags := cmd.Flags()
	flags.StringVar(&config.Listen, "listen", listen, "serve gRPC at `ADDR` (host:port)")
	flags.StringVar(&config.HealthListen, "health-listen", "", "serve gRPC health checks, without TLS, at `ADDR`")
	flags.StringVar(&config.MetricsListen, "metrics-listen", "", "serve Prometheus metrics at http://`ADDR`/metrics")
	flags.StringVar(&config.Secrets.CertFile, "tls-cert", "", "PEM `FILE` of the certificate shown to callers, and to the servers that it calls")
	flags.StringVar(&config.Secrets.KeyFile, "tls-key", "", "PEM `FILE` of that certificate's key")
	flags.StringVar(&config.Secrets.CAFile, "tls-ca", "", "PEM `FILE` of the authority that signs the servers that it calls (default: the system's)")
	flags.StringVar(&config.Secrets.ClientCAFile, "tls-client-ca", "", "demand of callers a certificate signed by the authority in this PEM `FILE`")
	flags.StringVar(&config.Secrets.TokenFile, "token-file", "", "demand of callers a bearer token in this `FILE`, one a line, and send the first (or set "+tokenVariable+")")
	flags.BoolVar(&config.Secrets.Insecure, "insecure", false, "allow connections with other machines without TLS or credentials")
	flags.DurationVar(&config.Lease, "lease", 5*time.Second, "how long it may be silent before it is taken for dead")
	flags.StringVar(&config.LogLevel, "log-level", "info", "log from this `LEVEL` up: debug, info, warn or error")
	flags.StringVar(&config.LogFormat, "log-format", "", "`FORMAT` of the log: text or json (default: text on a terminal)")

	cmd.Long += "\n\nEach flag may be set as a variable too: --health-listen as TSTAR_HEALTH_LISTEN, and so on."
	cmd.Args = cobra.NoArgs
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := flagsFromEnvironment(cmd.LocalFlags()); err != nil {
			return err
		}
		config.Secrets.Token, config.Log = os.Getenv(tokenVariable), cmd.ErrOrStderr()
		if config.LogFormat == "" {
			if config.LogFormat = "json"; term.IsTerminal(int(os.Stderr.Fd())) {
				config.LogFormat = "text"
			}
		}
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		claimSignals(os.Interrupt, syscall.SIGTERM)
		context.AfterFunc(ctx, func() { // so that a second signal ends it at once
			claimSignals()
			stop()
		})
		return run(ctx, *config)
	}
	return cmd
}

func etcdFlags(flags *pflag.FlagSet, config *daemon.Config) {
	flags.StringSliceVar(&config.Etcd, "etcd", []string{"127.0.0.1:2379"}, "etcd's `ENDPOINTS`: host:port or URLs, with commas between")
	flags.StringVar(&config.EtcdSecrets.CAFile, "etcd-ca", "", "PEM `FILE` of the authority that signs etcd's certificate")
	flags.StringVar(&config.EtcdSecrets.CertFile, "etcd-cert", "", "PEM `FILE` of a client certificate for etcd (with no --etcd-* file, etcd is shown --tls-cert and the token)")
	flags.StringVar(&config.EtcdSecrets.KeyFile, "etcd-key", "", "PEM `FILE` of that certificate's key")
}

func coordinatorFlags(flags *pflag.FlagSet, config *daemon.Config) {
	flags.StringVar(&config.HTTPListen, "http-listen", "", "serve the page and the JSON API at `ADDR`, protected as --listen is")
	flags.StringSliceVar(&config.HTTPHosts, "http-hosts", nil, "more `NAMES` by which browsers may reach --http-listen, such as a proxy's")
	flags.StringVar(&config.Secrets.CallersFile, "callers-file", "", "admit the callers in this `FILE`, each to its own jobs: lines of NAME TOKEN, or NAME TOKEN admin")
	flags.StringVar(&config.WorkerName, "tls-worker-name", "", "the `NAME` that workers' certificates must have (default: each worker's host)")
	flags.DurationVar(&config.CheckpointEvery, "checkpoint-every", 3*time.Second, "how often a running job is saved")
	flags.DurationVar(&config.Retention, "retention", 7*24*time.Hour, "how long a finished job and its result are kept")
	flags.IntVar(&config.MaxJobs, "max-jobs", 1000, "refuse a caller's new jobs while it has `N` unfinished")
	flags.IntVar(&config.MaxRunning, "max-running", 64, "run at most `N` jobs at once")
}

func workerFlags(flags *pflag.FlagSet, config *daemon.Config) {
	flags.StringVar(&config.Advertise, "advertise", "", "the `HOST`, or host:port, at which coordinators call the worker (default: where it listens)")
	flags.IntVar(&config.Threads, "threads", runtime.GOMAXPROCS(0), "compute `N` tasks at once")
	flags.Lookup("threads").DefValue = "every core"
	flags.DurationVar(&config.Drain, "drain", 20*time.Second, "how long its tasks may go on after SIGTERM")
}

// flagsFromEnvironment gives each flag that was not typed the value of its TSTAR_ variable.
func flagsFromEnvironment(flags *pflag.FlagSet) error {
	var faults diag.FaultList
	flags.VisitAll(func(flag *pflag.Flag) {
		variable := "TSTAR_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if value := os.Getenv(variable); value != "" && !flag.Changed && flag.Name != "help" {
			if err := flags.Set(flag.Name, value); err != nil {
				faults.Add(variable, "%v", err)
			}
		}
	})
	return faults.Err()
}
