package task

import (
	"bytes"
	"encoding/gob"
	"io"
	"reflect"
	"sync"
)

// A gob stream is a preamble that defines the types, and then a message for each value. Writing the
// preamble, and above all compiling a decoder from it, takes longer than a small value does (see
// BenchmarkCodec). So encoders and decoders that have handled it are used again. The bytes are
// still those of a new encoder, and any process can read them on their own.
var (
	encoders sync.Map // the reflect.Type of the value → *sync.Pool of *encoder
	decoders sync.Map // the preamble → *sync.Pool of *decoder
)

func poolOf(pools *sync.Map, key any) *sync.Pool {
	pool, ok := pools.Load(key)
	if !ok {
		pool, _ = pools.LoadOrStore(key, new(sync.Pool))
	}
	return pool.(*sync.Pool)
}

type encoder struct {
	gob      *gob.Encoder
	preamble []byte
	written  []byte
}

func (e *encoder) Write(data []byte) (int, error) {
	e.written = append(e.written, data...)
	return len(data), nil
}

// encode appends the value's gob. It panics on a type that gob cannot carry, which is a bug.
// Bytes on their own pass as they are, since gob would copy a large answer several times.
func encode(prefix []byte, value any) []byte {
	if raw, ok := value.(*[]byte); ok {
		if prefix == nil {
			return *raw
		}
		return append(prefix, *raw...)
	}
	pool := poolOf(&encoders, reflect.TypeOf(value))
	e, used := pool.Get().(*encoder)
	if !used {
		e = &encoder{}
		e.gob = gob.NewEncoder(e)
	}
	e.written = append(prefix, e.preamble...)
	if err := e.gob.Encode(value); err != nil {
		panic(err)
	}
	data := e.written
	if e.written = nil; !used {
		preamble, _ := splitPreamble(data[len(prefix):])
		e.preamble = bytes.Clone(preamble)
	}
	if len(data) <= largestReused {
		pool.Put(e)
	}
	return data
}

// largestReused keeps the buffer of a large value, such as a checkpoint, from being held on to.
const largestReused = 1 << 20

type decoder struct {
	gob    *gob.Decoder
	unread bytes.Reader // an io.ByteReader, so that gob does not read ahead
}

func decode(data []byte, into any) error {
	if raw, ok := into.(*[]byte); ok {
		*raw = data
		return nil
	}
	preamble, value := splitPreamble(data)
	if len(value) == 0 {
		return io.ErrUnexpectedEOF
	}
	pool := poolOf(&decoders, string(preamble))
	d, used := pool.Get().(*decoder)
	if used {
		d.unread.Reset(value)
	} else {
		d = &decoder{}
		d.unread.Reset(data)
		d.gob = gob.NewDecoder(&d.unread)
	}
	err := d.gob.Decode(into)
	if d.unread.Reset(nil); err == nil && len(data) <= largestReused {
		pool.Put(d)
	}
	return err
}

// splitPreamble cuts the gob of one value before its last message. value is nil if the gob is damaged.
func splitPreamble(data []byte) (preamble, value []byte) {
	for at := 0; at < len(data); {
		// A message begins with its length: one byte below 128, or else the negated count of the
		// big-endian bytes that follow.
		length, next := uint64(data[at]), at+1
		if length >= 0x80 {
			next = min(next+int(-data[at]), len(data))
			length = 0
			for _, digit := range data[at+1 : next] {
				length = length<<8 | uint64(digit)
			}
		}
		if left := uint64(len(data) - next); length == left {
			return data[:at], data[at:]
		} else if length > left {
			break
		}
		at = next + int(length)
	}
	return nil, nil
}
