package stochastic

// patternParameters tune the pattern search, in the units of islandParameters.
type patternParameters struct {
	// The default budget is the replications that make so many visits (see visitsOf), but at least
	// leastReplications, and no more than mostWork. More gives cheaper plans, and takes longer.
	visits, leastReplications, mostWork float64
	// workPerSecond is what two cores do. It turns a time limit into the size of a block.
	workPerSecond float64
	// iterations is how many a budget should buy before blocks grow. Fewer make each sample larger,
	// and the chain of steps that a cluster must wait for shorter.
	iterations float64

	// The moves of an iteration: lower levels, steps in the genes that move many activities, and what
	// each of tracers tasks suggests from one replication. Lower levels that repeat one another
	// leave their places to the suggestions, so that there are as many as probes where possible.
	probes, levelProbes, geneProbes, tracers int
	// Each rule for a new order is averaged over orderSamples replications, and the keys go each of the
	// orderSteps shares of the way there. More samples fit the order less to their luck.
	orderSamples int
	orderSteps   []float64
	// Justification often gains nothing until its second or third pass. So it goes on from its own last
	// keys, accepted or not, for justifyingPasses iterations, each a justifyingStep of the way.
	justifyingPasses int
	justifyingStep   float64
	// arrivalProbes put single arrivals off, where cost depends on the schedule.
	arrivalProbes int
	// tracingWork is what one traced replication costs, in plain ones.
	tracingWork float64
	// rivalBlocks is how many blocks compare the joined moves. More rejects more luck.
	rivalBlocks int
	// The search has stalled after patience iterations in a row that gain under leastGain in merit.
	// It then kicks the incumbent, if one step of some level saves at least kickSaving of the cost.
	// Otherwise the samples double, up to mostGrowth times their first size, to find smaller gains.
	patience, mostGrowth  int
	leastGain, kickSaving float64
	// From settleFrom on, there are no more kicks, and no more balancing of projects.
	settleFrom float64
	// A stalled search ends if the lowest levels would save less than this share, divided by the effort.
	littleToSave float64

	// A level falls by a share of its distance from the lowest: firstLevelStep at first, doubled after
	// a success and cut after a failure, down to leastLevelStep. A lower floor finds finer savings,
	// and drowns sooner in noise.
	firstLevelStep, leastLevelStep float64
	// The sizes of the steps up in levels (as a share), and in single keys, in priority rules, in speeds,
	// and in arrivals (as a share of their stay).
	raiseStep, keyStep, ruleStep, speedStep, arrivalShift cooling
	// balanceGain is how fast priority passes to the projects that are later than others, and
	// balanceRange the lateness over which that pace differs.
	balanceGain  cooling
	balanceRange float64
	// A move's gain in time counts less changeLead of its standard errors, or holdLead for a hold.
	changeLead, holdLead float64

	// firstMultiplier is the first price of lateness. After an iteration it changes by multiplierGain
	// for each width of lateness, and by at most multiplierStep.
	firstMultiplier, multiplierGain, multiplierStep float64
	// chargeWidth is that of latenessCharge, in deviations of the finish. A wider one lets the search
	// stray further from the deadline, to come back by a cheaper way.
	chargeWidth cooling

	// A plan that may set a record is measured on firstCheck replications, and on four times as many
	// each time that it is still in doubt, up to lastCheck. Until endgameFrom, such checks may take
	// checkShare of the work: they only serve progress and interrupts, and fit the offsets. Within
	// an iteration, a check is cut to a quarter of lastCheck where it would take more than that share.
	firstCheck, lastCheck   int
	endgameFrom, checkShare float64
}

var patternTuning = patternParameters{
	visits: 1.1e9, leastReplications: 60_000, mostWork: 6e8,
	workPerSecond: 4e7,
	iterations:    64,

	probes: 64, levelProbes: 28, geneProbes: 8, tracers: 8,
	orderSamples: 4, orderSteps: []float64{0.3, 0.6, 1}, justifyingPasses: 5, justifyingStep: 0.6,
	arrivalProbes: 8, tracingWork: 16,
	rivalBlocks: 6,
	patience:    2, mostGrowth: 4, leastGain: 1e-3, kickSaving: 0.003, settleFrom: 0.88, littleToSave: 0.0075,

	firstLevelStep: 0.5, leastLevelStep: 0.008,
	raiseStep: cooling{0.15, 0.02}, keyStep: cooling{2, 0.5}, ruleStep: cooling{0.8, 0.25}, speedStep: cooling{0.25, 0.06}, arrivalShift: cooling{0.25, 0.04},
	balanceGain: cooling{0.3, 0.2}, balanceRange: 0.05,
	changeLead: 1, holdLead: 2,

	firstMultiplier: 0.6, multiplierGain: 0.5, multiplierStep: 0.5,
	chargeWidth: cooling{1.5, 0.3},

	firstCheck: 256, lastCheck: 4096,
	endgameFrom: 0.75, checkShare: 0.06,
}
