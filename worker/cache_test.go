package worker

import (
	"testing"

	"github.com/tstar/tstar/internal/model"
)

func TestCacheDropsWhatWasUsedLongestAgo(t *testing.T) {
	c := cache{mostEntries: 3, mostBytes: 10}
	put := func(name string, size int) { c.put([]byte(name), &model.Model{}, size) }
	expect := func(want string) {
		t.Helper()
		var got string
		for _, e := range c.entries {
			got += string(e.hash)
		}
		if got != want {
			t.Errorf("it holds %q, want %q", got, want)
		}
	}
	put("a", 1)
	put("b", 1)
	put("c", 1)
	if c.get([]byte("a")) == nil || c.get([]byte("z")) != nil {
		t.Error("get finds the wrong things")
	}
	put("d", 1)
	expect("cad")
	put("e", 9)
	expect("de")
	put("f", 50)
	expect("f")
}
