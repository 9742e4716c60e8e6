# The worked UMGF example of chapter 3 of M. Abdallah's doctoral thesis (Sidi Bel Abbès). Capacities are in MW.
bnmaint: 1
name: Multi-state line
description: Two generating units and a line, each with several capacities, against a load of two levels.
components:
  unit_1: {levels: {0: 0.1, 30: 0.3, 60: 0.6}}
  unit_2: {levels: {0: 0.05, 30: 0.25, 50: 0.3, 80: 0.4}}
  line: {levels: {0: 0.05, 100: 0.3, 150: 0.65}}
system: {series: [{parallel: [unit_1, unit_2]}, line]}
demand: {70: 0.25, 100: 0.75}            # 2,190 and 6,570 hours of the year
scenarios:
  low_load:
    set: {demand: 70}
  high_load:
    set: {demand: 100}
  printed_table:
    description: The first unit as the thesis's table gives it, with 0.3 and 0.6 swapped.
    set: {components.unit_1.levels: {0: 0.1, 30: 0.6, 60: 0.3}}
