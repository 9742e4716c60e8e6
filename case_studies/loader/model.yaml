# From N. Cheikchouk's thesis (Annaba), chapter 5. Nothing is repaired during the mission.
bnmaint: 1
name: Loader hydraulics
description: The FMECA, fault tree and importance measures of a loader's bucket control.
mission_time: 1000
components:
  A: {failure_rate: 3e-4}
  B: {failure_rate: 5e-6}
  C: {failure_rate: 1e-6}
  D: {failure_rate: 0.2e-6, count: 2}
  E: {failure_rate: 20e-6, count: 2, description: Control valve}
  F: {failure_rate: 0.5e-6, count: 2}
  G: {failure_rate: 15e-6, count: 2}
blocks:
  branch_1: {series: [D_1, E_1, {parallel: [F_1, G_1]}]}
  branch_2: {series: [D_2, E_2, {parallel: [F_2, G_2]}]}
  series_1: {series: [D_1, E_1, F_1, G_1]}
  series_2: {series: [D_2, E_2, F_2, G_2]}
system: {series: [A, B, {parallel: [C, branch_1, branch_2]}]}
scenarios:
  fault_tree:
    description: The same system, written as a fault tree.
    system:
      fails_if:
        or:
          - A
          - B
          - and:
              - C
              - or: [D_1, E_1, {and: [F_1, G_1]}]
              - or: [D_2, E_2, {and: [F_2, G_2]}]
  in_series:
    description: The second configuration, in which each branch needs all four of its parts.
    system: {series: [A, B, {parallel: [C, series_1, series_2]}]}
  branch:
    description: One branch of the first configuration.
    system: branch_1
  branch_in_series:
    description: One branch of the second configuration.
    system: series_1
