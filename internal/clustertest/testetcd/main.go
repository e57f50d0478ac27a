// Command testetcd is etcd itself, with its own flags, at the version that tstar embeds. It lets the
// tests, and a Compose cluster with no registry, have a real etcd with nothing but Go.
package main

import (
	"os"

	"go.etcd.io/etcd/server/v3/etcdmain"
)

func main() { etcdmain.Main(os.Args) }
