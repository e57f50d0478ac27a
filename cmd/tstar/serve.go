package main

import (
	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/daemon"
)

func serveCommand() *cobra.Command { return serveCommandFor(&daemon.Config{}) }

// serveCommandFor binds the flags, with their defaults, to a configuration.
func serveCommandFor(config *daemon.Config) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a whole cluster in one process",
		Long: "Run etcd, a coordinator and a worker in one process. Jobs are kept in --data-dir, and go on\n" +
			"after a restart. More workers may join at --etcd-listen; --threads 0 leaves its own out.",
		Example: "  tstar serve\n  tstar serve --threads 0 --etcd-listen 127.0.0.1:2379 --data-dir /var/lib/tstar",
	}
	flags := cmd.Flags()
	flags.StringVar(&config.DataDir, "data-dir", "tstar-data", "keep jobs in this `DIR`")
	flags.StringVar(&config.EtcdListen, "etcd-listen", "", "serve etcd at `ADDR`, protected as --listen is, so that others can join")
	flags.IntVar(&config.QuotaMiB, "quota", 2048, "the most that etcd may hold, in `MiB`")
	coordinatorFlags(flags, config)
	workerFlags(flags, config)
	return serverCommand(cmd, config, defaultAddress, daemon.Serve)
}
