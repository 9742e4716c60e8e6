# Lives and capacities are from Table 4.1 of M. Abdallah's doctoral thesis (Sidi Bel Abbès), and actions from its
# Table 6.2. The demand, and the time and the cost of a repair, are assumed.
bnmaint: 1
name: Eight components
description: Three stages of wearing units, and the cheapest preventive plan that holds a reliability of 0.9.
time_unit: y
currency: k$
types:
  unit:
    motif: aging
    times: {corrective: 0.25}
    costs: {corrective: 10}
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
demand: 13
schedule:
  horizon: 20
  min_reliability: 0.9
  actions:
    a1: {component: E1, restoration: 1, cost: 40.5}
    a2: {component: E1, restoration: 0.6, cost: 2.7}
    a3: {component: E1, restoration: 0.4, cost: 7.3}
    a4: {component: E2, restoration: 1, cost: 30.8}
    a5: {component: E3, restoration: 0.7, cost: 1.6}
    a6: {component: E3, restoration: 0.4, cost: 5.1}
    a7: {component: E4, restoration: 1, cost: 40.3}
    a8: {component: E4, restoration: 0.5, cost: 2.6}
    a9: {component: E5, restoration: 0.6, cost: 7.7}
    a10: {component: E5, restoration: 0.3, cost: 30.3}
    a11: {component: E6, restoration: 0.8, cost: 1.4}
    a12: {component: E7, restoration: 1, cost: 55}
    a13: {component: E7, restoration: 0.4, cost: 30.5}
    a14: {component: E8, restoration: 1, cost: 32.3}
    a15: {component: E8, restoration: 0.5, cost: 40.1}
    a16: {component: E8, restoration: 0.7, cost: 37.6}
