package task

import (
	"bytes"
	"encoding/gob"
	"math/rand/v2"
	"reflect"
	"testing"
)

type sampleLeaf struct {
	Name  string
	Times []int32
}

type sampleValue struct {
	Seed   uint64
	Best   *sampleLeaf
	Leaves []sampleLeaf
	Costs  [][]float64
}

func randomValue(random *rand.Rand, size int) *sampleValue {
	value := &sampleValue{Seed: random.Uint64N(3)}
	for range random.IntN(4) {
		leaf := sampleLeaf{Name: "leaf"}
		for range random.IntN(size) {
			leaf.Times = append(leaf.Times, random.Int32())
		}
		value.Best, value.Leaves = &leaf, append(value.Leaves, leaf)
		value.Costs = append(value.Costs, []float64{random.Float64()})
	}
	return value
}

func plainGob(t testing.TB, value any) []byte {
	t.Helper()
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(value); err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

func TestReusedCodersAgreeWithNewOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		value := randomValue(random, 1<<random.IntN(15))
		data := encode([]byte("kind"), value)[len("kind"):]
		if !bytes.Equal(data, plainGob(t, value)) {
			t.Fatalf("the bytes of %v differ from a new encoder's", value)
		}
		if decode(data[:random.IntN(len(data))], new(sampleValue)) == nil {
			t.Fatal("a part of a value was read as a whole one")
		}
		var got sampleValue
		if err := decode(data, &got); err != nil || !reflect.DeepEqual(&got, value) {
			t.Fatalf("%v came back as %v: %v", value, got, err)
		}
	}
}

func BenchmarkCodec(b *testing.B) {
	value := &sampleValue{Seed: 1, Leaves: []sampleLeaf{{"leaf", make([]int32, 100)}}}
	b.Run("reused", func(b *testing.B) {
		for b.Loop() {
			if err := decode(encode(nil, value), new(sampleValue)); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("new", func(b *testing.B) {
		for b.Loop() {
			if err := gob.NewDecoder(bytes.NewReader(plainGob(b, value))).Decode(new(sampleValue)); err != nil {
				b.Fatal(err)
			}
		}
	})
}
