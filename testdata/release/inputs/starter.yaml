# A starter portfolio. Plan it with:  tstar plan portfolio.yaml -o report.html
# Every field is described in docs/portfolio.md of github.com/tstar/tstar.
name: Pump station

# The promise: finish by the deadline with at least this probability.
# Times are in any one unit, counted from 0.
deadline: 45
confidence: 0.9

# With a start date, times are working days (Monday to Friday), results carry
# dates, and deadline_date can take the place of deadline.
# start_date: 2027-03-01
# deadline_date: 2027-04-30

# What activities hold while they work. `cost` is the price of having one unit
# for the whole job, and `level` is what you have today. tstar chooses a level
# from min_level to max_level; with neither, the level is fixed.
resources:
  - {id: crew, name: Site crew, cost: 12, level: 5, min_level: 3, max_level: 14}
  - {id: fitters, name: Fitters, cost: 18, level: 4, min_level: 2, max_level: 6}
  - {id: crane, name: Crane, cost: 40, level: 1}

# Optional: groups of activities, each with a deadline of its own. An activity
# joins one with `project: north`.
# projects:
#   - {id: north, release: 0, deadline: 40, confidence: 0.8}

activities:
  # One way of working. Given min and max, the duration leans towards min.
  - id: survey
    name: Survey and set out
    duration: {min: 3, max: 6}
    demands: {crew: 2}

  # A crew for tstar to choose: duration = fixed_time + work / crew^exponent.
  - id: dig
    name: Dig the wet well
    predecessors: [{id: survey}]
    rate: {resource: crew, min: 2, max: 6, work: {min: 40, max: 70}, exponent: 0.9, fixed_time: 1}

  # A link is FS (finish to start) unless it says SS, FF or SF, and may have a lag.
  - id: main
    name: Lay the rising main
    predecessors: [{id: dig, type: SS, lag: 2}]
    rate: {resource: crew, min: 2, max: 5, work: {min: 50, max: 80}}

  # A table of ways to choose from. With `likely`, the law is the PERT beta.
  - id: pour
    name: Pour the well
    predecessors: [{id: dig}]
    modes:
      - {duration: {min: 8, likely: 10, max: 15}, demands: {crew: 3}}
      - {duration: {min: 5, likely: 6, max: 9}, demands: {crew: 5, crane: 1}}

  - id: pumps
    name: Install the pumps
    predecessors: [{id: pour, lag: 3}]
    rate: {resource: fitters, min: 2, max: 4, work: {min: 20, max: 32}}
    demands: {crane: 1}

  # Other laws: TRIANGULAR, UNIFORM, BETA, EXPONENTIAL and LOGNORMAL.
  - id: commission
    name: Test and commission
    predecessors: [{id: pumps}, {id: main}]
    duration: {law: TRIANGULAR, min: 2, likely: 3, max: 6}
    demands: {fitters: 2}

# Optional. A risk strikes all its activities together, with a delay or a factor.
risks:
  - id: groundwater
    name: Groundwater in the excavation
    probability: 0.3
    activities: [dig, main]
    delay: {min: 2, max: 8}
