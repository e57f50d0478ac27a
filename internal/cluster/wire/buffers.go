package wire

import (
	"google.golang.org/grpc/experimental"
	"google.golang.org/grpc/mem"
)

// UseSnugBuffers gives gRPC a pool with buffers of every power of two from 256 bytes to 4 MiB. Its own
// has none between 32 KiB and 1 MiB, and clearing 1 MiB for each task of a large plan took a quarter of
// the coordinator's time. It sets the pool of the whole process, so call it only from an init function.
func UseSnugBuffers() {
	const smallest, largest = 8, 22
	var exponents []uint8
	for exponent := uint8(smallest); exponent <= largest; exponent++ {
		exponents = append(exponents, exponent)
	}
	pool, err := mem.NewBinaryTieredBufferPool(exponents...)
	if err != nil {
		panic(err) // only for an exponent past the size of an int
	}
	experimental.SetDefaultBufferPool(pool)
}
