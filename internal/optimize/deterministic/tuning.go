package deterministic

// geneticTuning holds the tuning values of the genetic algorithm.
var geneticTuning = struct {
	// There are as many islands as the effort, from fewestIslands to mostIslands. Fewer converge
	// sooner; more fill a cluster, and keep more variety.
	fewestIslands, mostIslands float64
	// A population is sizeFactor × √(children that the budget buys). Larger ones explore more and
	// converge later. It has at most mostMembers, membersPerNode for each node, and mostPlaces
	// members × nodes, which bounds what a task must send.
	sizeFactor, mostMembers, membersPerNode, mostPlaces float64
	// Members begin spacing × nodes² places apart. More puts convergence off.
	spacing float64
	// A population has converged after about childrenToConverge × nodes² children, and at least
	// fewestChildren. A budget with room for more restarts it, for up to mostEpochs epochs.
	childrenToConverge, fewestChildren, mostEpochs float64
	// Islands meet roundsPerEpoch times in an epoch, and fewestRounds in all. More spread good
	// schedules sooner, and cost more sending. A task takes from leastTaskWork to mostTaskWork.
	roundsPerEpoch, fewestRounds, leastTaskWork, mostTaskWork float64
	// While a population is short, one child in freshOdds is a fresh list and not a cross.
	freshOdds int
	// A mutation makes fewer than mostShifts shifts and mostModeChanges changes of mode; on a large
	// portfolio, sometimes a multiple of them. More disturb more of what the parents had right.
	mostShifts, mostModeChanges int
	// farthestMove is how many places a node may move. On a large portfolio it keeps lists in rough
	// order of time, which the generator needs to be fast.
	farthestMove int
}{
	fewestIslands: 4, mostIslands: 1024,
	sizeFactor: 0.35, mostMembers: 400, membersPerNode: 4, mostPlaces: 200_000,
	spacing:            0.04,
	childrenToConverge: 40, fewestChildren: 1000, mostEpochs: 16,
	roundsPerEpoch: 12, fewestRounds: 40, leastTaskWork: second / 1000, mostTaskWork: second / 4,
	freshOdds:  8,
	mostShifts: 5, mostModeChanges: 3,
	farthestMove: 2000,
}

// levelsTuning holds the tuning values that the search for the cheapest levels adds.
var levelsTuning = struct {
	// The descent tries a share of the way to the lowest levels: firstStep at first, and shrink
	// times as much after each failure. Below lastStep it leaves the rest to the evolution.
	firstStep, shrink, lastStep float64
	// One child in mutationOdds changes a level, by up to one part in mutationParts. A fresh list
	// changes freshChanges of them.
	mutationOdds, freshChanges int
	mutationParts              int64
	// A population settles on its levels convergence times sooner than on a shortest schedule.
	convergence float64
	// The exact solver gets exactIslands times an island's work, since it is what finds the last step.
	exactIslands int64
}{
	firstStep: 0.5, shrink: 0.75, lastStep: 0.004,
	mutationOdds: 4, freshChanges: 4, mutationParts: 16,
	convergence:  4,
	exactIslands: 3,
}

// calendarTuning holds the tuning values of the search for a calendar.
var calendarTuning = struct {
	// Balancing has this budget, in seconds of one core at 120 activities and at 10,000.
	seconds, secondsIfLarge float64
	// A round has tasks at effort 1, and each makes enough moves to spend the budget in about
	// rounds. A round that gains less than the share leastGain is the last.
	tasks, rounds, mostMoves int
	leastGain                float64
	// A move allows work of the mean size a delay between these multiples of the mean delay.
	leastDelay, mostDelay float64
	// followerWeight is the share of an activity's delay that is charged to the one it waits for.
	followerWeight float64
	// The genetic algorithm follows, for geneticSeconds at 120 activities. It moves a few activities
	// at a time, which past mostForGenetic of them gains next to nothing.
	geneticSeconds float64
	mostForGenetic int
	// It has an island for every activitiesPerIsland, so that a larger portfolio takes no longer on a cluster.
	activitiesPerIsland int
}{
	seconds: 0.4, secondsIfLarge: 2.2,
	tasks: 64, rounds: 5, mostMoves: 8,
	leastGain:  0.003,
	leastDelay: 0.125, mostDelay: 8,
	followerWeight: 0.9,
	geneticSeconds: 0.9, mostForGenetic: 1200,
	activitiesPerIsland: 30,
}

// hindsightTuning holds the tuning values of scheduling with hindsight. More effort on a
// replication brings the probability nearer to the true one, which it never exceeds.
var hindsightTuning = struct {
	// Every list is tried where lists × nodes is at most everyListNodes.
	everyListNodes int
	// Otherwise a replication may spend work on lists near its own, each a shift away for every
	// nodesPerShift nodes. Up to mostNeverGivenUp nodes it goes on however far it is from its deadline.
	work                            int64
	nodesPerShift, mostNeverGivenUp int
	// A task has about taskActivities activities × replications.
	taskActivities int
}{
	everyListNodes: 6000,
	work:           250e-6 * second, nodesPerShift: 16, mostNeverGivenUp: 40,
	taskActivities: 60_000,
}
