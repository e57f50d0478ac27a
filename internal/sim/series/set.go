package series

import (
	"encoding/binary"
	"errors"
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

// Append appends the set's encoding, which is all varints: the number of series and of their bins,
// and then each series' head and its bins from Min to Max. An empty bin is followed by the number
// of further empty ones.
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
		size += headBytes + int(min(s.max>>s.shift-s.min>>s.shift, 3*s.count))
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
	r := &reader{data: data}
	n, bins := r.number(), r.number()
	if n > uint64(len(data)) || bins != Coarse && bins != Fine {
		return nil, errDamaged
	}
	if *set == nil {
		*set = NewSet[C](int(n), int(bins))
	}
	if len(*set) != int(n) || n > 0 && len((*set)[0].bins) != int(bins) {
		return nil, errDamaged
	}
	for i := range *set {
		if !(*set)[i].mergeFrom(r) {
			return nil, errDamaged
		}
	}
	return data[r.at:], nil
}

func (s *Of[C]) appendTo(data []byte) []byte {
	if s.count == 0 {
		return append(data, 0)
	}
	m := s.moments.shifted(-s.min, s.count)
	data = appendNumbers(data, uint64(s.count), uint64(s.atMin), uint64(s.min), uint64(s.max-s.min), uint64(s.shift),
		m.sum.high, m.sum.low, m.squares.high, m.squares.low)
	for index, last := s.min>>s.shift, s.max>>s.shift; index <= last; index++ {
		count := *s.bin(index)
		data = binary.AppendUvarint(data, uint64(count))
		if count == 0 {
			from := index
			for *s.bin(index + 1) == 0 { // the last bin is never empty
				index++
			}
			data = binary.AppendUvarint(data, uint64(index-from))
		}
	}
	return data
}

func (s *Of[C]) mergeFrom(r *reader) (ok bool) {
	part := head{count: int64(r.number())}
	if part.count == 0 {
		return !r.failed
	}
	part.atMin, part.min = int64(r.number()), int64(r.number())
	part.max, part.shift = part.min+int64(r.number()), uint8(r.number())
	part.moments = moments{wide{r.number(), r.number()}, wide{r.number(), r.number()}}.shifted(part.min, part.count)
	s.cover(part.min, part.max)
	if part.shift > s.shift {
		return false
	}
	coarser, counted := (s.shift-part.shift)%64, int64(0)
	for index, last := part.min>>part.shift, part.max>>part.shift; index <= last && !r.failed; index++ {
		count := r.number()
		*s.bin(index >> coarser) += C(count)
		if counted += int64(count); count == 0 {
			index += int64(uint16(r.number()))
		}
	}
	s.absorb(&part)
	return !r.failed && counted == part.count
}

func appendNumbers(data []byte, numbers ...uint64) []byte {
	for _, x := range numbers {
		data = binary.AppendUvarint(data, x)
	}
	return data
}

// A reader yields varints, and zeros once it has failed.
type reader struct {
	data   []byte
	at     int
	failed bool
}

func (r *reader) number() (x uint64) {
	for shift := uint(0); r.at < len(r.data); shift += 7 {
		b := r.data[r.at]
		r.at++
		if x |= uint64(b&0x7f) << (shift % 64); b < 0x80 {
			return x
		}
	}
	r.failed = true
	return 0
}
