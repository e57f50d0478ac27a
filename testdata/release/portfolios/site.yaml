name: Depot
resources:
  - {id: CREW, name: Crew, cost: 40, level: 5, min_level: 0}
activities:
  - {id: A10, name: Dig, duration: {min: 4, max: 7.5}, demands: {CREW: 3}, stored: {start_date: "2027-01-04T08:00:00", finish_date: "2027-01-08T17:00:00", duration: 5}}
  - {id: A20, name: Pour, predecessors: [{id: A10}], duration: {min: 2.4000000000000004, max: 4.5}, demands: {CREW: 3}, stored: {start_date: "2027-01-11T08:00:00", finish_date: "2027-01-13T17:00:00", duration: 3}}
  - {id: A30, name: Drain, predecessors: [{id: A10}], duration: {min: 3.2, max: 6}, demands: {CREW: 2}, stored: {start_date: "2027-01-11T08:00:00", finish_date: "2027-01-14T17:00:00", duration: 4}}
  - {id: A40, name: Build, predecessors: [{id: A20}, {id: A30}], duration: {min: 4.800000000000001, max: 9}, demands: {CREW: 3}, stored: {start_date: "2027-01-15T08:00:00", finish_date: "2027-01-22T17:00:00", duration: 6}}
start_date: "2027-01-04T08:00:00"
calendars:
  - id: Five days
    hours_per_day: 8
    week:
      - {days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-12:00", "13:00-17:00"]}
calendar: Five days
data_date: "2027-01-04T08:00:00"
