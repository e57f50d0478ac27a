package main

import (
	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/daemon"
)

func workerCommand() *cobra.Command {
	var config daemon.Config
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Compute tasks for a cluster",
		Long: "Register in etcd and compute tasks for the leading coordinator. A worker may join or leave\n" +
			"at any time, and SIGTERM lets it finish the tasks that it has.",
		Example: "  tstar worker --etcd 127.0.0.1:2379 --threads 4",
	}
	etcdFlags(cmd.Flags(), &config)
	workerFlags(cmd.Flags(), &config)
	// Any free port will do, as coordinators find it in etcd.
	return serverCommand(cmd, &config, "127.0.0.1:0", daemon.Worker)
}
