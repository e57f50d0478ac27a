package series

import (
	"bytes"
	"encoding/binary"
)

// A series is encoded as its head, in varints, and then its bins from Min to Max in one of two ways.
//
// Dense bins are a byte each, which a tight loop merges: one coordinator merges all of a job's answers.
// A full byte says that the rest of that count is among the varints after the last byte. Sparse bins
// are varints, and an empty one is followed by the number of further empty ones.
const (
	full = 0xff
	// sparseRatio is the number of bins for each value from which a series is sparse.
	sparseRatio = 4
)

// width returns the number of bins from Min to Max.
func (h *head) width() int64 { return h.max>>h.shift - h.min>>h.shift + 1 }

func (h *head) sparse() bool { return h.width() >= sparseRatio*h.count }

func (s *Of[C]) appendTo(data []byte) []byte {
	if s.count == 0 {
		return append(data, 0)
	}
	m := s.moments.shifted(-s.min, s.count)
	data = appendNumbers(data, uint64(s.count), uint64(s.atMin), uint64(s.min), uint64(s.max-s.min), uint64(s.shift),
		m.sum.high, m.sum.low, m.squares.high, m.squares.low)
	if s.sparse() {
		return s.appendSparse(data)
	}
	return s.appendDense(data)
}

func (s *Of[C]) appendDense(data []byte) []byte {
	at, first, last := len(data), s.min>>s.shift, int64(len(s.bins)-1)
	data = append(data, make([]byte, s.width())...)
	for k := range s.width() {
		count := s.bins[(first+k)&last]
		if count >= full {
			data, count = binary.AppendUvarint(data, uint64(count-full)), full
		}
		data[at+int(k)] = byte(count)
	}
	return data
}

func (s *Of[C]) appendSparse(data []byte) []byte {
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
	if part.shift > s.shift || part.width() < 1 || part.width() > int64(len(s.bins)) {
		return false
	}
	var counted int64
	if part.sparse() {
		counted = s.mergeSparse(r, &part)
	} else {
		counted = s.mergeDense(r, &part)
	}
	s.absorb(&part)
	return !r.failed && counted == part.count
}

// mergeDense adds the part's bins, and returns how many values they held. So does mergeSparse.
func (s *Of[C]) mergeDense(r *reader, part *head) (counted int64) {
	counts := r.bytes(int(part.width()))
	bins, first, coarser := s.bins, part.min>>part.shift, (s.shift-part.shift)%64
	last := len(bins) - 1
	_ = bins[last] // so that the loop needs no checks
	for k, count := range counts {
		bins[int((first+int64(k))>>coarser)&last] += C(count)
		counted += int64(count)
	}
	for k := 0; ; k++ {
		next := bytes.IndexByte(counts[k:], full)
		if next < 0 {
			return counted
		}
		k += next
		rest := r.number()
		*s.bin((first + int64(k)) >> coarser) += C(rest)
		counted += int64(rest)
	}
}

func (s *Of[C]) mergeSparse(r *reader, part *head) (counted int64) {
	coarser := (s.shift - part.shift) % 64
	for index, last := part.min>>part.shift, part.max>>part.shift; index <= last && !r.failed; index++ {
		count := r.number()
		*s.bin(index >> coarser) += C(count)
		if counted += int64(count); count == 0 {
			index += int64(uint16(r.number()))
		}
	}
	return counted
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

func (r *reader) bytes(n int) []byte {
	if r.failed = r.failed || n > len(r.data)-r.at; r.failed {
		return nil
	}
	r.at += n
	return r.data[r.at-n : r.at]
}
