package series

import (
	"errors"
	"sync"
)

// A Set is many series with the same number of bins, which travel and merge together.
type Set[C Counter] []Of[C]

// NewSet returns n empty series with Coarse or Fine bins.
func NewSet[C Counter](n, bins int) Set[C] {
	set, all := make(Set[C], n), make([]C, n*bins)
	for i := range set {
		set[i].bins = all[i*bins:][:bins]
	}
	return set
}

// Reset empties every series.
func (set Set[C]) Reset() {
	for i := range set {
		set[i].head = head{}
		clear(set[i].bins)
	}
}

// Append appends the set's encoding: the number of series and of their bins, and then each series.
func (set Set[C]) Append(data []byte) []byte {
	bins := Coarse
	if len(set) > 0 {
		bins = len(set[0].bins)
	}
	data = appendNumbers(data, uint64(len(set)), uint64(bins))
	for i := range set {
		data = set[i].appendTo(data)
	}
	return data
}

// EncodedSize estimates the length of the encoding, rather too high than too low.
func (set Set[C]) EncodedSize() (size int) {
	const headBytes = 40
	for i := range set {
		s := &set[i]
		size += headBytes + int(min(s.width(), sparseRatio*s.count))
	}
	return size + size/16
}

// MarshalBinary implements encoding.BinaryMarshaler.
func (set Set[C]) MarshalBinary() ([]byte, error) { return set.Append(nil), nil }

// UnmarshalBinary implements encoding.BinaryUnmarshaler.
func (set *Set[C]) UnmarshalBinary(data []byte) error {
	*set = nil
	_, err := set.Merge(data)
	return err
}

var errDamaged = errors.New("the series are damaged")

// Merge adds the values of the encoded set that data begins with, series by series, and returns the
// data that follows. A nil set takes its shape from the encoded one.
func (set *Set[C]) Merge(data []byte) (rest []byte, err error) {
	return set.MergeWith(data, new(Locks))
}

// Locks let several goroutines merge into one set. Each holds only the lock of the stripe of series
// that it has reached, so they follow each other through the set.
type Locks struct {
	shape   sync.Mutex
	stripes [32]sync.Mutex
}

// MergeWith is Merge, beside other calls with the same locks.
func (set *Set[C]) MergeWith(data []byte, locks *Locks) (rest []byte, err error) {
	r := &reader{data: data}
	n, bins := r.number(), r.number()
	if n > uint64(len(data)) || bins != Coarse && bins != Fine {
		return nil, errDamaged
	}
	locks.shape.Lock()
	if *set == nil {
		*set = NewSet[C](int(n), int(bins))
	}
	locks.shape.Unlock()
	if len(*set) != int(n) || n > 0 && len((*set)[0].bins) != int(bins) {
		return nil, errDamaged
	}
	edge := func(stripe int) int { return stripe * len(*set) / len(locks.stripes) }
	for k := range locks.stripes {
		if !(*set)[edge(k):edge(k+1)].mergeFrom(r, &locks.stripes[k]) {
			return nil, errDamaged
		}
	}
	return data[r.at:], nil
}

func (set Set[C]) mergeFrom(r *reader, lock *sync.Mutex) (ok bool) {
	lock.Lock()
	defer lock.Unlock()
	for i := range set {
		if !set[i].mergeFrom(r) {
			return false
		}
	}
	return true
}
