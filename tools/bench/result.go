package main

import "encoding/json"

// A result is the part of tstar's JSON that the suites read. The benchmarks share no code with the
// binary that they measure, so they can measure any release.
type result struct {
	answer
	CostBound float64 `json:"cost_bound"`
	Question  struct{ Confidence float64 }
	Makespan  struct{ Mean float64 }
	Calendar  struct{ Makespan float64 }
	Windows   struct {
		Probability probability
		Activities  []struct{ Reserve float64 }
	}
	Frontier []json.RawMessage
}

// An answer is what a result and a point of its frontier both have.
type answer struct {
	Status      string
	Cost        float64
	Probability probability
}

type probability struct{ Estimate, Replications float64 }

func decode[T any](text []byte) (value T) {
	check(json.Unmarshal(text, &value))
	return value
}

func encode(value any) []byte {
	text, err := json.Marshal(value)
	check(err)
	return text
}
