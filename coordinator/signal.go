package coordinator

import "sync"

// A signal is a value whose changes can be waited for. Setting it never waits for a reader.
type signal[T comparable] struct {
	mu      sync.Mutex
	value   T
	changed chan struct{}
}

func (s *signal[T]) set(value T) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.changed != nil && value != s.value {
		close(s.changed)
		s.changed = nil
	}
	s.value = value
}

// get returns the value, and a channel that is closed when it next changes.
func (s *signal[T]) get() (T, <-chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.changed == nil {
		s.changed = make(chan struct{})
	}
	return s.value, s.changed
}

func closed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
