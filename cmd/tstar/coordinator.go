package main

import (
	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/daemon"
)

func coordinatorCommand() *cobra.Command {
	var config daemon.Config
	cmd := &cobra.Command{
		Use:   "coordinator",
		Short: "Accept jobs and hand their tasks to workers",
		Long: "Accept jobs, keep them in etcd, and hand their tasks to the workers registered there.\n" +
			"Several coordinators may run: one leads, and a client may call any.",
		Example: "  tstar coordinator --etcd 127.0.0.1:2379 --listen 127.0.0.1:7440",
	}
	etcdFlags(cmd.Flags(), &config)
	coordinatorFlags(cmd.Flags(), &config)
	return serverCommand(cmd, &config, defaultAddress, daemon.Coordinator)
}
