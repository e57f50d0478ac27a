package model

import (
	"reflect"
	"sync"
)

// Derived returns build(m), computed once for each model and type T, and kept as long as the
// model. Packages use it for tables that every task of a job shares.
func Derived[T any](m *Model, build func(*Model) T) T {
	key := reflect.TypeFor[T]()
	once, ok := m.derived.Load(key)
	if !ok {
		once, _ = m.derived.LoadOrStore(key, sync.OnceValue(func() T { return build(m) }))
	}
	return once.(func() T)()
}
