package stochastic

// islandParameters tune the island search. Work is in activity-replications, lateness is a share of
// the time allowed, keys and delays are in typical durations, and a phase is a share of the search.
type islandParameters struct {
	// The default budget is a number of trials for each gene, which grows with the activities between
	// two limits, but no more than mostWork in all. More gives cheaper plans, and takes longer.
	trialsPerGeneAndActivity, leastTrialsPerGene, mostTrialsPerGene, mostWork float64
	// Where cost depends on the schedule, a tiny portfolio gets the budget of leastPricedGenes, since
	// an arrival takes many steps to cross its schedule.
	leastPricedGenes int
	// workPerSecond is what two cores do. It turns a time limit into a number of islands.
	workPerSecond float64
	// roundWork is that of one island in one round. Less lets the islands meet more often, and makes
	// sending them cost more. It is cut where a search would have fewer than leastRounds.
	roundWork, leastRounds float64
	// trialsPerIslandSquared: with T trials for each gene there are √(T / this) islands. Less gives
	// more and shorter lines of search.
	trialsPerIslandSquared float64
	// smallPortfolio is the number of activities up to which an island settles so soon that fresh
	// starts are worth more than long runs.
	smallPortfolio int

	// pairs of mirrored trials make a generation. More give steadier steps, and fewer of them.
	pairs int
	// The deviations of the steps in keys, speeds, levels and delays. Larger ones see past local
	// optima, and blur the plan that the mean stands for.
	keyStep, speedStep, levelStep, delayStep cooling
	// ruleStep is the share of those steps for a gene that moves many activities at once.
	ruleStep float64
	// A gene that stands for a whole number steps at least this share of the gap to its neighbours,
	// or it would freeze. For levels the share rises by levelGapShare with each unit of step scale.
	speedGapShare, levelGapShare float64
	// trialsForUnitSteps: an island with more trials for each gene takes larger first steps, by the
	// square root of the ratio, and up to twice as large.
	trialsForUnitSteps float64
	// learningRate is the share of a generation's full move that is taken. Less averages more noise away.
	learningRate cooling

	// firstMultiplier is the first price of lateness, a little above 1, which is that where cost falls
	// in step with time. After a generation it changes by multiplierGain × lateness, and by at most
	// multiplierStep. A quicker change holds the deadline closer, and makes the levels swing.
	firstMultiplier, multiplierGain, multiplierStep float64
	// overrunCurvature stiffens the penalty on the late side, where cost can fall faster than any one
	// multiplier makes up for.
	overrunCurvature float64
	// chargeWidth is that of latenessCharge, where cost depends on the schedule. A narrower one keeps
	// plans closer to the deadline, and lets more of a sample's noise in.
	chargeWidth cooling
	// There, each round's measurement changes the multiplier too, by measuredMultiplierGain for each
	// width of lateness and by at most measuredMultiplierStep. Plans are held early enough to be safe in
	// a sample of cautionSample: a smaller one gives more records, each a little dearer.
	measuredMultiplierGain, measuredMultiplierStep float64
	cautionSample                                  int
	// goalSoftness: goals within about this much of the latest count in a score too.
	goalSoftness float64
	// balanceGain is how fast priority passes to the projects that are later than others, and
	// balanceRange the lateness over which that pace differs.
	balanceGain  cooling
	balanceRange float64

	// The local search has this share of a round at first, or more where only order and holds are open.
	// The share rises to lastLocalShare, as the strategy settles.
	firstLocalShare, firstLocalShareOfOrder, lastLocalShare float64
	// A race lasts up to raceBlocks. A change must win it by changeLead standard errors, and a hold,
	// which must earn the trouble of following it, by holdLead. Lower leads accept more luck.
	raceBlocks           int
	changeLead, holdLead float64
	// arrivalShift is the usual share of its stay by which the local search moves an arrival.
	arrivalShift float64
	// measuredShare of a round measures the island's plan, unless that may be a record.
	measuredShare float64

	// From selectFrom on, and every selectEvery, the best third of the islands replace the worst.
	// Sooner spends less on poor starts, and tries fewer.
	selectFrom, selectEvery float64
	// With fewer than blendBelow trials for each gene, an island cannot find the crews on its own.
	// Groups of blendGroup then move blendPull of the way to their centre after each round
	// (endgamePull in the endgame), which cancels much of their noise. So their steps in speeds can
	// be smaller, and their learning rate larger, by the factor blendBoost.
	blendBelow, blendPull, endgamePull, blendBoost float64
	blendGroup                                     int
	// From endgameFrom on, islands work at fixed levels. One gives its levels up after patience rounds
	// if it is still later than hopelessLateness.
	endgameFrom, hopelessLateness float64
	patience                      int
	// fewResources is as many as one step down in each round can serve. With more, idle units are
	// dropped by bisection too.
	fewResources int
}

var islandTuning = islandParameters{
	trialsPerGeneAndActivity: 100, leastTrialsPerGene: 1500, mostTrialsPerGene: 4000, mostWork: 6e8,
	leastPricedGenes: 30,
	workPerSecond:    1.5e8,
	roundWork:        3e6, leastRounds: 40,
	trialsPerIslandSquared: 25,
	smallPortfolio:         16,

	pairs:   12,
	keyStep: cooling{1.5, 0.4}, speedStep: cooling{0.14, 0.05}, levelStep: cooling{0.04, 0.01}, delayStep: cooling{0.6, 0.15},
	ruleStep:      0.1,
	speedGapShare: 0.3, levelGapShare: 0.2,
	trialsForUnitSteps: 80,
	learningRate:       cooling{0.7, 0.35},

	firstMultiplier: 1.5, multiplierGain: 2, multiplierStep: 0.1,
	overrunCurvature:       3,
	chargeWidth:            cooling{0.06, 0.012},
	measuredMultiplierGain: 0.5, measuredMultiplierStep: 0.4, cautionSample: 1600,
	goalSoftness: 0.02,
	balanceGain:  cooling{0.3, 0.05}, balanceRange: 0.2,

	firstLocalShare: 0.05, firstLocalShareOfOrder: 0.45, lastLocalShare: 0.88,
	raceBlocks: 12, changeLead: 1.8, holdLead: 2.2,
	arrivalShift:  0.04,
	measuredShare: 0.04,

	selectFrom: 0.3, selectEvery: 0.1,
	blendBelow: 2000, blendPull: 0.5, endgamePull: 0.3, blendBoost: 1.25, blendGroup: 6,
	endgameFrom: 0.6, hopelessLateness: 0.01, patience: 4,
	fewResources: 6,
}
