# A two-storey health clinic, invented for this example. Durations are working days, work is in
# person-days or machine-days. A unit is paid its day rate from its trade's first work to its last,
# or its idle rate while it waits, and its cost once, for bringing it to site.
name: Riverside clinic
start_date: 2027-03-01
deadline_date: 2027-11-26
confidence: 0.9
currency: EUR
overhead: 1400 # a day: the site office, its staff and the insurance
budget: 1400000

calendars:
  - id: site
    week:
      - {days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-12:00", "13:00-17:00"]}
    exceptions:
      - {name: Easter, date: 2027-03-26, last_date: 2027-03-29}
      - {name: May holiday, date: 2027-05-03}
      - {name: Summer holiday, date: 2027-08-30}
      - {name: Christmas, date: 2027-12-24, last_date: 2028-01-02}

resources:
  - {id: labourers, name: Labourers, cost: 400, day_rate: 220, idle_rate: 110, level: 9, min_level: 3, max_level: 12}
  - {id: carpenters, name: Carpenters, cost: 600, day_rate: 320, idle_rate: 160, level: 4, min_level: 2, max_level: 10}
  - {id: bricklayers, name: Bricklayers, cost: 600, day_rate: 330, idle_rate: 165, level: 7, min_level: 2, max_level: 10}
  - {id: electricians, name: Electricians, cost: 600, day_rate: 380, idle_rate: 190, level: 5, min_level: 2, max_level: 9}
  - {id: plumbers, name: Plumbers, cost: 600, day_rate: 360, idle_rate: 180, level: 3, min_level: 2, max_level: 8}
  - {id: finishers, name: Finishers, cost: 400, day_rate: 280, idle_rate: 140, level: 5, min_level: 2, max_level: 10}
  - {id: excavators, name: Excavators, cost: 1500, day_rate: 650, idle_rate: 250, level: 2, min_level: 1, max_level: 3}
  - {id: cranes, name: Cranes, cost: 6000, day_rate: 1400, level: 2, min_level: 1, max_level: 2}

activities:
  # Site and groundworks
  - id: setup
    name: Set up the site
    duration: {min: 4, likely: 5, max: 8}
    demands: {labourers: 3}
  - id: strip
    name: Strip topsoil
    predecessors: [{id: setup}]
    rate: {resource: excavators, min: 1, max: 2, work: {min: 4, likely: 6, max: 10}, exponent: 0.9}
    demands: {labourers: 1}
  - id: road
    name: Lay the access road base
    predecessors: [{id: strip}]
    rate: {resource: labourers, min: 2, max: 5, work: {min: 20, likely: 26, max: 40}, exponent: 0.9}
    demands: {excavators: 1}
  - id: dig
    name: Dig the foundations
    predecessors: [{id: strip}]
    rate: {resource: excavators, min: 1, max: 3, work: {min: 10, likely: 14, max: 24}, exponent: 0.9}
    demands: {labourers: 2}
  - id: drains
    name: Lay the drains
    predecessors: [{id: dig, type: SS, lag: 3}]
    rate: {resource: labourers, min: 2, max: 5, work: {min: 26, likely: 34, max: 52}, exponent: 0.9}
    demands: {excavators: 1}
  - id: footings
    name: Form and pour the footings
    predecessors: [{id: dig}]
    rate: {resource: carpenters, min: 2, max: 6, work: {min: 28, likely: 36, max: 54}, exponent: 0.9, fixed_time: 2}
    demands: {labourers: 2}
  - id: ducts
    name: Lay ducts under the slab
    predecessors: [{id: footings, lag: 2}]
    rate: {resource: plumbers, min: 1, max: 3, work: {min: 6, likely: 8, max: 13}, exponent: 0.9}
    demands: {electricians: 1}
  - id: slab
    name: Pour the ground slab
    predecessors: [{id: ducts}, {id: drains}]
    rate: {resource: labourers, min: 3, max: 7, work: {min: 22, likely: 28, max: 42}, exponent: 0.9, fixed_time: 1}
    demands: {carpenters: 2}

  # Frame and envelope
  - id: steelorder
    name: Fabricate the steel frame
    predecessors: [{id: setup}]
    duration: {min: 25, likely: 30, max: 45}
    cost: {min: 170000, likely: 180000, max: 215000}
  - id: frame
    name: Erect the steel frame
    predecessors: [{id: slab, lag: 4}, {id: steelorder}, {id: road}]
    modes:
      - {duration: {min: 12, likely: 15, max: 22}, demands: {cranes: 1, labourers: 3}}
      - {duration: {min: 8, likely: 9, max: 14}, demands: {cranes: 2, labourers: 5}}
  - id: deck
    name: Deck and pour the first floor
    predecessors: [{id: frame}]
    rate: {resource: carpenters, min: 2, max: 6, work: {min: 24, likely: 30, max: 45}, exponent: 0.9, fixed_time: 2}
    demands: {cranes: 1, labourers: 2}
  - id: stairs
    name: Set the precast stairs
    predecessors: [{id: deck}]
    duration: {min: 2, likely: 3, max: 5}
    demands: {cranes: 1, labourers: 2}
  - id: trusses
    name: Build the roof structure
    predecessors: [{id: frame}]
    rate: {resource: carpenters, min: 2, max: 6, work: {min: 34, likely: 42, max: 62}, exponent: 0.9}
    demands: {cranes: 1}
  - id: roof
    name: Cover the roof
    predecessors: [{id: trusses}]
    rate: {resource: carpenters, min: 2, max: 5, work: {min: 30, likely: 38, max: 58}, exponent: 0.9}
    demands: {labourers: 1}
  - id: wallsgf
    name: Lay the ground-floor walls
    predecessors: [{id: frame}]
    rate: {resource: bricklayers, min: 2, max: 7, work: {min: 60, likely: 74, max: 105}, exponent: 0.9}
    demands: {labourers: 2}
  - id: wallsff
    name: Lay the first-floor walls
    predecessors: [{id: deck, lag: 2}, {id: wallsgf, type: SS, lag: 6}]
    rate: {resource: bricklayers, min: 2, max: 7, work: {min: 52, likely: 66, max: 96}, exponent: 0.9}
    demands: {labourers: 2}
  - id: liftshaft
    name: Build the lift shaft
    predecessors: [{id: deck}]
    rate: {resource: bricklayers, min: 2, max: 3, work: {min: 14, likely: 18, max: 27}, exponent: 0.9}
    demands: {labourers: 1}
  - id: glassorder
    name: Make the windows
    predecessors: [{id: footings}]
    duration: {min: 35, likely: 42, max: 62}
  - id: windows
    name: Fit windows and outer doors
    predecessors: [{id: wallsgf}, {id: wallsff}, {id: glassorder}]
    rate: {resource: carpenters, min: 2, max: 6, work: {min: 24, likely: 30, max: 44}, exponent: 0.9}

  # Services and interior
  - id: plant
    name: Lift in the air-handling plant
    predecessors: [{id: roof}]
    duration: {min: 2, likely: 3, max: 6}
    demands: {cranes: 1, plumbers: 2}
  - id: partgf
    name: Put up ground-floor partitions
    predecessors: [{id: wallsgf}, {id: roof}]
    rate: {resource: carpenters, min: 2, max: 5, work: {min: 26, likely: 32, max: 46}, exponent: 0.9}
  - id: partff
    name: Put up first-floor partitions
    predecessors: [{id: wallsff}, {id: roof}, {id: stairs}]
    rate: {resource: carpenters, min: 2, max: 5, work: {min: 24, likely: 30, max: 44}, exponent: 0.9}
  - id: wiregf
    name: Wire the ground floor
    predecessors: [{id: partgf, type: SS, lag: 3}]
    rate: {resource: electricians, min: 2, max: 6, work: {min: 44, likely: 56, max: 84}, exponent: 0.9}
  - id: wireff
    name: Wire the first floor
    predecessors: [{id: partff, type: SS, lag: 3}]
    rate: {resource: electricians, min: 2, max: 6, work: {min: 38, likely: 48, max: 74}, exponent: 0.9}
  - id: pipegf
    name: Pipe the ground floor
    predecessors: [{id: partgf, type: SS, lag: 3}]
    rate: {resource: plumbers, min: 1, max: 5, work: {min: 32, likely: 40, max: 60}, exponent: 0.9}
  - id: pipeff
    name: Pipe the first floor
    predecessors: [{id: partff, type: SS, lag: 3}]
    rate: {resource: plumbers, min: 1, max: 5, work: {min: 26, likely: 34, max: 52}, exponent: 0.9}
  - id: vent
    name: Run the ventilation ducts
    predecessors: [{id: plant}, {id: partff}]
    rate: {resource: plumbers, min: 2, max: 4, work: {min: 28, likely: 36, max: 54}, exponent: 0.9}
  - id: lift
    name: Install the lift
    predecessors: [{id: liftshaft}, {id: roof}]
    duration: {min: 14, likely: 18, max: 28}
    demands: {electricians: 1}
  - id: plastergf
    name: Plaster the ground floor
    predecessors: [{id: partgf}, {id: wiregf}, {id: pipegf}, {id: windows}]
    rate: {resource: finishers, min: 2, max: 6, work: {min: 36, likely: 44, max: 62}, exponent: 0.9}
  - id: plasterff
    name: Plaster the first floor
    predecessors: [{id: partff}, {id: wireff}, {id: pipeff}, {id: windows}]
    rate: {resource: finishers, min: 2, max: 6, work: {min: 32, likely: 40, max: 58}, exponent: 0.9}
  - id: ceilings
    name: Hang the ceilings
    predecessors: [{id: plastergf}, {id: plasterff}, {id: vent}]
    rate: {resource: carpenters, min: 2, max: 6, work: {min: 22, likely: 28, max: 40}, exponent: 0.9}
  - id: joinery
    name: Fit doors and joinery
    predecessors: [{id: plastergf, lag: 3}, {id: plasterff, type: SS, lag: 5}]
    rate: {resource: carpenters, min: 2, max: 5, work: {min: 30, likely: 38, max: 56}, exponent: 0.9}
  - id: paint
    name: Decorate
    predecessors: [{id: plastergf, lag: 4}, {id: plasterff, lag: 4}]
    rate: {resource: finishers, min: 2, max: 8, work: {min: 44, likely: 54, max: 76}, exponent: 0.9}
  - id: floors
    name: Lay the floors
    predecessors: [{id: paint, type: SS, lag: 5}, {id: ceilings}]
    rate: {resource: finishers, min: 2, max: 5, work: {min: 26, likely: 32, max: 48}, exponent: 0.9}
  - id: lights
    name: Fit lights, sockets and alarms
    predecessors: [{id: ceilings}]
    rate: {resource: electricians, min: 2, max: 6, work: {min: 30, likely: 38, max: 56}, exponent: 0.9}
  - id: sanitary
    name: Fit basins and medical gases
    predecessors: [{id: ceilings}]
    rate: {resource: plumbers, min: 1, max: 4, work: {min: 20, likely: 26, max: 42}, exponent: 0.9}

  # Outside and handover
  - id: carpark
    name: Surface the car park
    predecessors: [{id: road}, {id: windows}]
    rate: {resource: labourers, min: 2, max: 6, work: {min: 40, likely: 50, max: 76}, exponent: 0.9}
    demands: {excavators: 1}
  - id: garden
    name: Plant and fence the grounds
    predecessors: [{id: carpark}]
    rate: {resource: labourers, min: 2, max: 4, work: {min: 20, likely: 26, max: 40}, exponent: 0.9}
  - id: commission
    name: Test and commission
    predecessors: [{id: lights}, {id: sanitary}, {id: lift}]
    duration: {min: 6, likely: 8, max: 15}
    demands: {electricians: 2, plumbers: 2}
  - id: handover
    name: Clean, snag and hand over
    predecessors: [{id: commission}, {id: floors}, {id: paint}, {id: joinery}, {id: garden}]
    duration: {min: 4, likely: 5, max: 9}
    demands: {labourers: 3, finishers: 2}

risks:
  - id: ground
    name: Soft ground
    probability: 0.3
    activities: [dig, drains]
    delay: {min: 3, likely: 6, max: 14}
    cost: {min: 15000, likely: 25000, max: 60000}
    mitigated: {probability: 0.05, price: 6000} # a ground survey
  - id: weather
    name: A wet summer
    probability: 0.35
    activities: [frame, trusses, roof, wallsgf, wallsff]
    factor: {min: 1.05, likely: 1.15, max: 1.4}
    mitigated: {factor: {min: 1, likely: 1.05, max: 1.1}, price: 30000} # a temporary roof
  - id: inspection
    name: Failed gas inspection
    probability: 0.15
    activities: [commission]
    delay: {min: 4, likely: 6, max: 12}
