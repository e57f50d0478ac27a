package windows

// earliestTuning holds the tuning values of the search for t*.
var earliestTuning = struct {
	// Each set of durations must keep the assured starts. More sets make those safer, and rounds
	// slower. There are mostSets, or as many as hold setActivities in all, but at least fewestSets.
	mostSets, fewestSets, setActivities int
	// The default budget, in seconds of one core: at 120 activities and at 10,000.
	seconds, secondsIfLarge float64
	// firstStep is the most by which a round lowers a target, as a share of the activity's weight.
	// It falls to lastStep as the budget is spent. Long steps gain sooner, short ones fit closer.
	firstStep, lastStep float64
	// raisedShare of the targets go up in every other round, which can make room for more to go down.
	raisedShare float64
	// singleMoves is how often a set tries one late activity further ahead, at the cost of a pass
	// each. That pays only up to mostForSingleMoves activities.
	singleMoves, mostForSingleMoves int
	// idleRounds in a row that gain nothing end the search.
	idleRounds int
	// taskActivities is the least sets × activities in a task. Less would be mostly sending.
	taskActivities int
}{
	mostSets: 200, fewestSets: 8, setActivities: 300_000,
	seconds: 1, secondsIfLarge: 1.5,
	firstStep: 0.525, lastStep: 0.025,
	raisedShare: 0.3,
	singleMoves: 6, mostForSingleMoves: 400,
	idleRounds:     30,
	taskActivities: 1500,
}

// A round says how one round of a line search spends its replications.
type round struct {
	points int     // along the bracket; more narrow it further
	share  float64 // of the full sample, at each point; more make each estimate surer
}

// A tailKnot lies below the least latest start by some spreads, each the distance from there to the
// middle one; but at least a share of the way there.
type tailKnot struct{ spreads, share float64 }

// latestTuning holds the tuning values of the search for t**. Work is in activities × replications.
var latestTuning = struct {
	// quantiles of the latest starts make the middle of the first path. Where resources never bind,
	// one delivery at its quantile q loses the share q of the replications that were in time.
	quantiles []float64
	// The path begins with startQuantiles of the dispatched starts: a delivery there seldom delays
	// anything, however tight the resources. It then runs straightShares of the way to the least
	// latest starts, and on through tailKnots, which stand for the tail that a small sample misses.
	startQuantiles, straightShares []float64
	tailKnots                      []tailKnot
	// latestStartWork buys the sample of latest starts. More gives a smoother path.
	latestStartWork int
	// rounds go from many points on few replications to few on many. The first roughRounds are
	// enough to choose between two paths.
	rounds      []round
	roughRounds int
	// The full sample takes fullWork, but has from leastFull to mostFull times the replications of
	// validation; it need never exceed enough. A larger one misses its aim less often, and so needs
	// fewer validations.
	fullWork, enough    int
	leastFull, mostFull float64
	// A round that has not found the crossing is run again, up to mostRepeats times in one line
	// search and within repeatWork.
	mostRepeats, repeatWork int
	// clearErrors is the number of standard errors at which a point clearly passes or fails. More
	// keep the bracket wider.
	clearErrors float64
	// A bracket that holds the crossing grows by at most the share overhang on each side. More
	// recovers better from an unlucky round, but interpolates over more of the curve's bend.
	overhang float64
	// A fall in probability of more than jump between two points may be sudden, as where a delivery
	// slips to the next working day, so nothing is interpolated across it.
	jump float64
	// cushion × ln(goals) standard errors are kept in hand, since of many goals the sample is sure
	// to flatter some.
	cushion float64
	// Where the full sample errs more than validation does, cushionErrors times the difference is
	// kept in hand too, but only up to mostAim above the confidence.
	cushionErrors, mostAim float64
	// leastLoss, in standard errors of validation, may be spent even by a goal with nothing to
	// spare. Its first sliver of probability buys most of the reserve.
	leastLoss float64
	// Of what scattered deliveries may cost, the search keeps scatterMargin against sampling error, or
	// scatterErrors standard errors if that is more. The last activities may use up lastShare of that.
	scatterMargin, scatterErrors, lastShare float64
	// Comparing with the origin stops where the error of the difference is mostPairedError times that
	// of a plain count: dispatch then differs so much that fresh replications tell more for less.
	mostPairedError float64
	// Past mostForRefining goals × activities, the searches after the first cost more than they gain.
	mostForRefining int
	// taskWork is the least work of a task. Less would be mostly sending.
	taskWork int
}{
	quantiles:       []float64{0, 0.004, 0.015, 0.04, 0.1, 0.25, 0.55, 1},
	startQuantiles:  []float64{0.03, 0.25},
	straightShares:  []float64{0.15, 0.4},
	tailKnots:       []tailKnot{{3, 0.7}, {1.5, 0.8}, {0.6, 0.9}},
	latestStartWork: 800_000,
	rounds:          []round{{16, 1.0 / 32}, {6, 1.0 / 12}, {3, 1.0 / 4}, {2, 1}},
	roughRounds:     2,
	fullWork:        6_000_000, enough: 5000, leastFull: 1.0 / 3, mostFull: 2,
	mostRepeats: 10, repeatWork: 35_000_000,
	clearErrors:   2,
	overhang:      0.25,
	jump:          0.1,
	cushion:       0.4,
	cushionErrors: 1.5, mostAim: 0.012,
	leastLoss:     0.2,
	scatterMargin: 0.008, scatterErrors: 2, lastShare: 0.4,
	mostPairedError: 0.8,
	mostForRefining: 50_000,
	taskWork:        150_000,
}

// evolutionTuning holds the tuning values of the evolution strategy that reshapes t**.
var evolutionTuning = struct {
	// Past mostActivities there are too few trials for each delivery to learn anything.
	mostActivities int
	// work is the default budget in activities × replications, from about fullSize activities on.
	// Below that it shrinks with the square of their number.
	work     float64
	fullSize int
	// The islands are averaged after each of the rounds, which cancels much of their noise. Their
	// number grows with the effort.
	islands, rounds int
	// Its answer must gain this share of the reserve, since its times are uneven by chance.
	leastGain float64
	// A generation has pairs of mirrored trials, each scored on replications that all share.
	pairs, replications int
	// The step size falls from firstStep to lastStep, in deviations of a goal's finish.
	firstStep, lastStep float64
	// A Lagrange multiplier begins at firstPenalty, and stays from leastPenalty to mostPenalty. Its
	// logarithm moves by up to penaltyRate a generation: faster holds closer to the promise, but swings.
	firstPenalty, leastPenalty, mostPenalty, penaltyRate float64
}{
	mostActivities: 500,
	work:           9e7, fullSize: 32,
	islands: 2, rounds: 16,
	leastGain: 0.05,
	pairs:     12, replications: 64,
	firstStep: 0.6, lastStep: 0.24,
	firstPenalty: 10, leastPenalty: 0.1, mostPenalty: 1e4, penaltyRate: 0.25,
}
