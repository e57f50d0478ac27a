package search

var tune = struct {
	settleFrom, holds, pairs, key0, key1, speed0, speed1, rule, level0, level1, levelGap, speedGap, pace0, pace1, square, steer, lead,
	balance0, balance1, fade, check, start, saving, jitter, holdT, work, islands, rateIslands, selectFrom, selectEvery, replace, patience, hopeless, penalty, scatter, debug, a, b, c, holds1, blocks, moveT, pMode, pOrder, idle, pOver float64
}{settleFrom: 0.6, holds: 0.1, holds1: 0.8, blocks: 12, moveT: 1.8, pMode: 0.5, pOrder: 0.15, idle: 0.5, pOver: 0.15, pairs: 12, key0: 1.5, key1: 0.4, speed0: 0.14, speed1: 0.05, rule: 0.1, level0: 0.04, level1: 0.01, levelGap: 0.4, speedGap: 0.3,
	pace0: 0.7, pace1: 0.35, square: 3, steer: 2, lead: 0, balance0: 0.3, balance1: 0.05, fade: 0.02, check: 0.04, start: 0.03, saving: 0.3, jitter: 0.002, holdT: 2.2, work: 6e8,
	islands: 25, rateIslands: 2, selectFrom: 0.2, selectEvery: 0.1, replace: 0.34, patience: 4, hopeless: 0.01, penalty: 1.5, scatter: 1, a: 64, c: 2}

var afterRound = func(*search, float64) {}
