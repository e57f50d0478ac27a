package model

// Money holds all the amounts of a portfolio beyond the cost of its levels.
type Money struct{}
