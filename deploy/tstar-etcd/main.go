// Command tstar-etcd is etcd itself, with its own flags, at the version that tstar embeds. It gives
// the tests, and a cluster that can pull no image, a real etcd with nothing but Go.
package main

import (
	"os"

	"go.etcd.io/etcd/server/v3/etcdmain"
)

func main() { etcdmain.Main(os.Args) }
