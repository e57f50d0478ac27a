package jobstore

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/tstar/tstar/internal/cluster/etcd"
)

// chunkSize leaves room for a record within etcd's 1.5 MiB a request.
const chunkSize = 1 << 20

// A Blob names some bytes that belong to a job.
type Blob struct {
	Name   string `json:"name"`
	Chunks int    `json:"chunks"`
	Size   int    `json:"size"` // before compression
}

// These fail only on bad options. They are made on first use, to keep other commands quick to start.
var (
	encoder = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(2), zstd.WithWindowSize(chunkSize))
		return e
	})
	decoder = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil)
		return d
	})
)

func blobsOf(id string) string { return blobPrefix + id + "/" }

func (b Blob) prefix(id string) string { return blobsOf(id) + b.Name + "/" }

func (b Blob) chunkKey(id string, n int) string { return fmt.Sprintf("%s%06d", b.prefix(id), n) }

// pack compresses data, and returns the writes that store it.
func pack(id, name string, data []byte) (Blob, []clientv3.Op) {
	blob := Blob{Name: name, Size: len(data)}
	var puts []clientv3.Op
	for chunk := range slices.Chunk(encoder().EncodeAll(data, nil), chunkSize) {
		puts = append(puts, clientv3.OpPut(blob.chunkKey(id, blob.Chunks), string(chunk)))
		blob.Chunks++
	}
	return blob, puts
}

// Read returns a blob of a job. It gives ErrNotFound if the blob has been dropped since.
func (s *Store) Read(ctx context.Context, id string, blob Blob) ([]byte, error) {
	var packed []byte
	for n := range blob.Chunks {
		reading, cancel := context.WithTimeout(ctx, etcd.Timeout)
		chunk, err := s.client.Get(reading, blob.chunkKey(id, n))
		cancel()
		if err != nil {
			return nil, err
		}
		if len(chunk.Kvs) == 0 {
			return nil, ErrNotFound
		}
		packed = append(packed, chunk.Kvs[0].Value...)
	}
	data, err := decoder().DecodeAll(packed, make([]byte, 0, blob.Size))
	if err != nil || len(data) != blob.Size {
		return nil, fmt.Errorf("%w: its %s does not unpack", ErrDamaged, blob.Name)
	}
	return data, nil
}
