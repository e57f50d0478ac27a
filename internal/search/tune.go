package search

var tune = struct {
	settleFrom, holds, pairs, key0, key1, speed0, speed1, rule, level0, level1, levelGap, speedGap, pace0, pace1, square, steer, lead,
	balance0, balance1, fade, check, start, saving, jitter, holdT, work, islands, rateIslands, selectFrom, selectEvery, replace, patience, hopeless, penalty, scatter, debug, a, b, c float64
}{settleFrom: 0.6, holds: 0.08, pairs: 12, key0: 1.5, key1: 0.4, speed0: 0.2, speed1: 0.06, rule: 0.1, level0: 0.04, level1: 0.01, levelGap: 0.4, speedGap: 0.3,
	pace0: 1, pace1: 0.5, square: 3, steer: 2, lead: 0, balance0: 0.3, balance1: 0.05, fade: 0.02, check: 0.04, start: 0.03, saving: 0.3, jitter: 0.002, holdT: 2.5, work: 6e8,
	islands: 4, rateIslands: 2, selectFrom: 0.3, selectEvery: 0.1, replace: 0.25, patience: 4, hopeless: 0.01, penalty: 1.5, scatter: 1}

var afterRound = func(*search, float64) {}
