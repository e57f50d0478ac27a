// Package clustertest tests the cluster as real processes: the tstar binary and etcd, on loopback.
//
// The ordinary tests include a few faults. The build tag "long" adds every fault, a random mix of
// them, the largest portfolio, a crowd of clients and the benchmark of 1,000 workers; the tag "compose"
// adds the test under Docker Compose.
package clustertest
