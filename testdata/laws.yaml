# Every law and kind of link, with fractions and money, for comparing processors: see .ci/packages.
deadline: 60
overhead: 310.7
resources:
  - {id: crew, cost: 3.3, day_rate: 411.1, idle_rate: 207.9, level: 3.5}
activities:
  - {id: paper, duration: {min: 1.1, max: 7.3}, demands: {crew: 1.5}, tags: {wbs: A}}
  - {id: pert, duration: {min: 2, likely: 3.3, max: 9}, demands: {crew: 2.25}, tags: {wbs: A}, cost: {min: 100, max: 900}}
  - {id: beta, duration: {law: BETA, min: 1, max: 8, alpha: 0.4, beta: 0.7}, predecessors: [{id: paper, type: SS, lag: 0.7}]}
  - {id: triangle, duration: {law: TRIANGULAR, min: 1, likely: 2, max: 6}, predecessors: [{id: pert, type: FF, lag: 1.3}]}
  - {id: uniform, duration: {law: UNIFORM, min: 0.5, max: 4}, demands: {crew: 2}, predecessors: [{id: beta, type: SF, lag: 3}]}
  - {id: exponential, duration: {law: EXPONENTIAL, mean: 3.7}, predecessors: [{id: triangle, lag: -0.4}], tags: {wbs: A}}
  - {id: lognormal, duration: {law: LOGNORMAL, mean: 5, deviation: 2.9}, predecessors: [{id: uniform}]}
  - {id: rate, rate: {resource: crew, min: 1, max: 3, work: {min: 9, max: 20}, exponent: 0.83}, predecessors: [{id: exponential}]}
ranges:
  - {where: {wbs: A}, correlation: 0.45}
risks:
  - {id: rain, probability: 0.3, activities: [paper, lognormal], delay: {min: 1, max: 5}, factor: {min: 0.9, likely: 1, max: 1.4}}
