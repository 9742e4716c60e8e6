# The three cases of section 4.7 of Abdallah's thesis. Lives and capacities are its Table 4.1; all else is assumed.
bnmaint: 1
name: Eight components, corrective work alone
time_unit: y
types:
  unit: {motif: aging, times: {corrective: 1}, policy: {corrective_restoration: 0.5}}
components:                              # the thesis gives each scale as its reciprocal
  E1: {type: unit, capacity: 8, life: {weibull: {shape: 1.8, scale: 1 / 0.05}}}
  E2: {type: unit, capacity: 8, life: {weibull: {shape: 1.8, scale: 1 / 0.05}}}
  E3: {type: unit, capacity: 9, life: {weibull: {shape: 1.8, scale: 1 / 0.05}}}
  E4: {type: unit, capacity: 8, life: {weibull: {shape: 1.2, scale: 1 / 0.07}}}
  E5: {type: unit, capacity: 9, life: {weibull: {shape: 1.5, scale: 1 / 0.01}}}
  E6: {type: unit, capacity: 8, life: {weibull: {shape: 1.8, scale: 1 / 0.01}}}
  E7: {type: unit, capacity: 5, life: {weibull: {shape: 1.8, scale: 1 / 0.01}}}
  E8: {type: unit, capacity: 8, life: {weibull: {shape: 2, scale: 1 / 0.02}}}
system: {series: [{parallel: [E1, E2, E3]}, {parallel: [E4, E5]}, {parallel: [E6, E7, E8]}]}
demand: 8
scenarios:
  minimal_repair:
    description: A repair leaves the age as it was.
    set: {types.unit.policy.corrective_restoration: 0}
  imperfect_repair:
    description: A repair halves the age.
    set: {types.unit.policy.corrective_restoration: 0.5}
  load_dependence:
    description: A repair halves the age, and the units of a stage take up the load of those that are down.
    system:
      series:
        - {parallel: [E1, E2, E3], load_sharing: 1}
        - {parallel: [E4, E5], load_sharing: 1}
        - {parallel: [E6, E7, E8], load_sharing: 1}
