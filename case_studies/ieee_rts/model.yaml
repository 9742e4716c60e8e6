# The generating system of the IEEE Reliability Test System (1979). Capacities are in MW.
bnmaint: 1
name: IEEE Reliability Test System
description: 32 generating units of 3,405 MW in all, against a year of hourly loads that peak at 2,850 MW.
components:
  U12: {count: 5, capacity: 12, mttf: 2940, mttr: 60}
  U20: {count: 4, capacity: 20, mttf: 450, mttr: 50}
  U50: {count: 6, capacity: 50, mttf: 1980, mttr: 20}
  U76: {count: 4, capacity: 76, mttf: 1960, mttr: 40}
  U100: {count: 3, capacity: 100, mttf: 1200, mttr: 50}
  U155: {count: 4, capacity: 155, mttf: 960, mttr: 40}
  U197: {count: 3, capacity: 197, mttf: 950, mttr: 50}
  U350: {capacity: 350, mttf: 1150, mttr: 100}
  U400: {count: 2, capacity: 400, mttf: 1100, mttr: 150}
system: {parallel: [U12, U20, U50, U76, U100, U155, U197, U350, U400]}
demand: {file: load.csv, column: mw}
scenarios:
  peak:
    description: The year's peak load, all the time.
    set: {demand: 2850}
  faster_repair:
    description: The two largest units are repaired in 100 hours (an assumed change).
    set: {components.U400.mttr: 100}
