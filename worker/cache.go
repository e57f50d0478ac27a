package worker

import (
	"bytes"
	"slices"
	"sync"

	"github.com/tstar/tstar/internal/model"
)

// The cache has room for all that a leader runs at once by default, so that it does not thrash.
// It weighs a model by the size of its request.
const cacheEntries, cacheBytes = 128, 128 << 20

// A cache keeps the models used most lately, and always the very last.
type cache struct {
	mostEntries, mostBytes int

	mu      sync.Mutex
	entries []entry // the most recent last
	bytes   int
}

type entry struct {
	hash  []byte
	model *model.Model
	size  int
}

func (c *cache) get(hash []byte) *model.Model {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, e := range slices.Backward(c.entries) {
		if bytes.Equal(e.hash, hash) {
			c.entries = append(slices.Delete(c.entries, i, i+1), e)
			return e.model
		}
	}
	return nil
}

func (c *cache) put(hash []byte, m *model.Model, size int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries, c.bytes = append(c.entries, entry{hash, m, size}), c.bytes+size
	for len(c.entries) > 1 && (len(c.entries) > c.mostEntries || c.bytes > c.mostBytes) {
		c.bytes -= c.entries[0].size
		c.entries = slices.Delete(c.entries, 0, 1)
	}
}
