name: Office refit
deadline_date: "2027-06-04"
confidence: 0.9
resources:
  - {id: labourers, name: Labourers, cost: 7000, level: 6, min_level: 2, max_level: 8}
  - {id: joiners, name: Joiners, cost: 11000, level: 3, min_level: 2, max_level: 8}
  - {id: electricians, name: Electricians, cost: 12000, level: 2, min_level: 1, max_level: 6}
  - {id: fitters, name: Fitters, cost: 12000, level: 4, min_level: 1, max_level: 5}
  - {id: painters, name: Painters, cost: 6000, level: 5, min_level: 2, max_level: 6}
activities:
  - {id: strip, name: Strip out the old office, rate: {resource: labourers, min: 2, max: 6, work: {min: 16, likely: 20, max: 32}}}
  - {id: glass, name: Order the glass walls, predecessors: [{id: strip, type: SS}], duration: {min: 15, likely: 18, max: 26}}
  - {id: walls, name: Build the partitions, predecessors: [{id: strip}], demands: {labourers: 1}, rate: {resource: joiners, min: 2, max: 6, work: {min: 24, likely: 30, max: 45}}}
  - {id: ducts, name: Run the air ducts, predecessors: [{id: strip}], rate: {resource: fitters, min: 1, max: 4, work: {min: 14, likely: 18, max: 28}}}
  - {id: wiring, name: Wire power and lighting, predecessors: [{id: walls, type: SS, lag: 3}], rate: {resource: electricians, min: 1, max: 5, work: {min: 18, likely: 24, max: 36}}}
  - {id: data, name: Pull the data cables, predecessors: [{id: walls, type: SS, lag: 3}], rate: {resource: electricians, min: 1, max: 4, work: {min: 10, likely: 12, max: 20}}}
  - {id: kitchen, name: Fit the kitchen, predecessors: [{id: walls}], demands: {fitters: 1}, rate: {resource: joiners, min: 2, max: 3, work: {min: 10, likely: 12, max: 18}}}
  - {id: ceiling, name: Hang the ceilings, predecessors: [{id: walls}, {id: ducts}, {id: wiring}, {id: data}], rate: {resource: joiners, min: 2, max: 6, work: {min: 18, likely: 21, max: 33}}}
  - {id: glazing, name: Fit the glass walls, predecessors: [{id: glass}, {id: walls}], demands: {labourers: 1}, rate: {resource: joiners, min: 2, max: 4, work: {min: 8, likely: 10, max: 16}}}
  - {id: paint, name: Paint, predecessors: [{id: ceiling, type: SS, lag: 3}, {id: kitchen}], rate: {resource: painters, min: 2, max: 6, work: {min: 18, likely: 24, max: 36}}}
  - {id: lights, name: Fit lights and sockets, predecessors: [{id: ceiling}], rate: {resource: electricians, min: 1, max: 5, work: {min: 8, likely: 10, max: 16}}}
  - {id: carpet, name: Lay the carpet, predecessors: [{id: paint}, {id: glazing}, {id: ceiling}], rate: {resource: labourers, min: 2, max: 5, work: {min: 9, likely: 12, max: 18}}}
  - {id: test, name: Test air and power, predecessors: [{id: lights}, {id: ducts}], duration: {min: 2, likely: 3, max: 5}, demands: {electricians: 1, fitters: 1}}
  - {id: move, name: Move in the furniture, predecessors: [{id: carpet}, {id: test}], rate: {resource: labourers, min: 2, max: 6, work: {min: 8, likely: 12, max: 16}}}
risks:
  - {id: asbestos, name: Asbestos behind the old ceiling, probability: 0.2, activities: [strip], delay: {min: 2, likely: 4, max: 7}}
  - {id: remake, name: Glass arrives the wrong size, probability: 0.25, activities: [glass], delay: {min: 5, likely: 10, max: 15}}
start_date: "2027-04-05"
