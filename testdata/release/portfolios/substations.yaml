name: Three substations
confidence: 0.9
resources:
  - {id: engineers, name: Design engineers, cost: 90, level: 4, min_level: 2, max_level: 8}
  - {id: civil, name: Civil crew, cost: 55, level: 12, min_level: 3, max_level: 16}
  - {id: fitters, name: Electrical fitters, cost: 70, level: 4, min_level: 2, max_level: 14}
  - {id: testers, name: Test engineers, cost: 95, level: 3, min_level: 1, max_level: 4}
  - {id: cranes, name: Mobile cranes, cost: 160, level: 2, min_level: 1, max_level: 3}
projects:
  - {id: north, name: North substation, deadline: 125}
  - {id: harbour, name: Harbour substation, release: 15, deadline: 180}
  - {id: airport, name: Airport substation, release: 50, deadline: 210, confidence: 0.95}
activities:
  - {id: north-design, name: "North: design", project: north, rate: {resource: engineers, min: 1, max: 4, work: {min: 40, max: 75}, exponent: 0.9}}
  - {id: north-permit, name: "North: get the permit", project: north, predecessors: [{id: north-design}], duration: {min: 10, max: 30}}
  - {id: north-order, name: "North: order the transformer", project: north, predecessors: [{id: north-design, type: SS, lag: 8}], duration: {min: 45, max: 75}}
  - {id: north-earth, name: "North: earthworks", project: north, predecessors: [{id: north-permit}], rate: {resource: civil, min: 2, max: 7, work: {min: 45, max: 90}, exponent: 0.9}}
  - {id: north-base, name: "North: foundations", project: north, predecessors: [{id: north-earth}], rate: {resource: civil, min: 3, max: 8, work: {min: 60, max: 110}, exponent: 0.9}}
  - {id: north-house, name: "North: control house", project: north, predecessors: [{id: north-earth}], rate: {resource: civil, min: 2, max: 5, work: {min: 50, max: 90}, exponent: 0.9}}
  - {id: north-trafo, name: "North: set the transformer", project: north, predecessors: [{id: north-base}, {id: north-order}], duration: {min: 3, max: 8}, demands: {cranes: 1, fitters: 2}}
  - {id: north-gear, name: "North: erect the switchgear", project: north, predecessors: [{id: north-base}], demands: {cranes: 1}, rate: {resource: fitters, min: 2, max: 6, work: {min: 45, max: 85}, exponent: 0.9}}
  - {id: north-cables, name: "North: pull the cables", project: north, predecessors: [{id: north-house}, {id: north-gear, type: SS, lag: 4}], rate: {resource: fitters, min: 2, max: 7, work: {min: 60, max: 120}, exponent: 0.9}}
  - {id: north-relays, name: "North: set the protection", project: north, predecessors: [{id: north-house}], demands: {engineers: 1}, rate: {resource: testers, min: 1, max: 2, work: {min: 10, max: 22}, exponent: 0.9}}
  - {id: north-test, name: "North: test and energise", project: north, predecessors: [{id: north-trafo}, {id: north-gear}, {id: north-cables}, {id: north-relays}], demands: {fitters: 1}, rate: {resource: testers, min: 1, max: 3, work: {min: 14, max: 32}, exponent: 0.9}}
  - {id: harbour-design, name: "Harbour: design", project: harbour, rate: {resource: engineers, min: 1, max: 4, work: {min: 54, max: 101}, exponent: 0.9}}
  - {id: harbour-permit, name: "Harbour: get the permit", project: harbour, predecessors: [{id: harbour-design}], duration: {min: 10, max: 30}}
  - {id: harbour-order, name: "Harbour: order the transformer", project: harbour, predecessors: [{id: harbour-design, type: SS, lag: 8}], duration: {min: 45, max: 75}}
  - {id: harbour-earth, name: "Harbour: earthworks", project: harbour, predecessors: [{id: harbour-permit}], rate: {resource: civil, min: 2, max: 7, work: {min: 61, max: 122}, exponent: 0.9}}
  - {id: harbour-base, name: "Harbour: foundations", project: harbour, predecessors: [{id: harbour-earth}], rate: {resource: civil, min: 3, max: 8, work: {min: 81, max: 148}, exponent: 0.9}}
  - {id: harbour-house, name: "Harbour: control house", project: harbour, predecessors: [{id: harbour-earth}], rate: {resource: civil, min: 2, max: 5, work: {min: 68, max: 122}, exponent: 0.9}}
  - {id: harbour-trafo, name: "Harbour: set the transformer", project: harbour, predecessors: [{id: harbour-base}, {id: harbour-order}], duration: {min: 3, max: 8}, demands: {cranes: 1, fitters: 2}}
  - {id: harbour-gear, name: "Harbour: erect the switchgear", project: harbour, predecessors: [{id: harbour-base}], demands: {cranes: 1}, rate: {resource: fitters, min: 2, max: 6, work: {min: 61, max: 115}, exponent: 0.9}}
  - {id: harbour-cables, name: "Harbour: pull the cables", project: harbour, predecessors: [{id: harbour-house}, {id: harbour-gear, type: SS, lag: 4}], rate: {resource: fitters, min: 2, max: 7, work: {min: 81, max: 162}, exponent: 0.9}}
  - {id: harbour-relays, name: "Harbour: set the protection", project: harbour, predecessors: [{id: harbour-house}], demands: {engineers: 1}, rate: {resource: testers, min: 1, max: 2, work: {min: 14, max: 30}, exponent: 0.9}}
  - {id: harbour-test, name: "Harbour: test and energise", project: harbour, predecessors: [{id: harbour-trafo}, {id: harbour-gear}, {id: harbour-cables}, {id: harbour-relays}], demands: {fitters: 1}, rate: {resource: testers, min: 1, max: 3, work: {min: 19, max: 43}, exponent: 0.9}}
  - {id: airport-design, name: "Airport: design", project: airport, rate: {resource: engineers, min: 1, max: 4, work: {min: 32, max: 60}, exponent: 0.9}}
  - {id: airport-permit, name: "Airport: get the permit", project: airport, predecessors: [{id: airport-design}], duration: {min: 10, max: 30}}
  - {id: airport-order, name: "Airport: order the transformer", project: airport, predecessors: [{id: airport-design, type: SS, lag: 8}], duration: {min: 45, max: 75}}
  - {id: airport-earth, name: "Airport: earthworks", project: airport, predecessors: [{id: airport-permit}], rate: {resource: civil, min: 2, max: 7, work: {min: 36, max: 72}, exponent: 0.9}}
  - {id: airport-base, name: "Airport: foundations", project: airport, predecessors: [{id: airport-earth}], rate: {resource: civil, min: 3, max: 8, work: {min: 48, max: 88}, exponent: 0.9}}
  - {id: airport-house, name: "Airport: control house", project: airport, predecessors: [{id: airport-earth}], rate: {resource: civil, min: 2, max: 5, work: {min: 40, max: 72}, exponent: 0.9}}
  - {id: airport-trafo, name: "Airport: set the transformer", project: airport, predecessors: [{id: airport-base}, {id: airport-order}], duration: {min: 3, max: 8}, demands: {cranes: 1, fitters: 2}}
  - {id: airport-gear, name: "Airport: erect the switchgear", project: airport, predecessors: [{id: airport-base}], demands: {cranes: 1}, rate: {resource: fitters, min: 2, max: 6, work: {min: 36, max: 68}, exponent: 0.9}}
  - {id: airport-cables, name: "Airport: pull the cables", project: airport, predecessors: [{id: airport-house}, {id: airport-gear, type: SS, lag: 4}], rate: {resource: fitters, min: 2, max: 7, work: {min: 48, max: 96}, exponent: 0.9}}
  - {id: airport-relays, name: "Airport: set the protection", project: airport, predecessors: [{id: airport-house}], demands: {engineers: 1}, rate: {resource: testers, min: 1, max: 2, work: {min: 8, max: 18}, exponent: 0.9}}
  - {id: airport-test, name: "Airport: test and energise", project: airport, predecessors: [{id: airport-trafo}, {id: airport-gear}, {id: airport-cables}, {id: airport-relays}], demands: {fitters: 1}, rate: {resource: testers, min: 1, max: 3, work: {min: 11, max: 26}, exponent: 0.9}}
