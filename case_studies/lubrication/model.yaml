# The structure is that of chapter 6 of M. Abdallah's doctoral thesis (Sidi Bel Abbès), and the actions are its
# Table 6.2. It gives no life laws: every life, repair time, repair cost, switch and dormant factor here is assumed.
bnmaint: 1
name: Turbo-pump lubrication
description: Standby pumps, filters and an emergency branch, scheduled at floors of 0.90 and 0.95 (assumed lives).
time_unit: y
currency: k$
types:
  pump: {motif: aging, life: {exponential: {rate: 1 / 5.3}}, times: {corrective: 10 d}, costs: {corrective: 6}}
  valve: {motif: aging, life: {exponential: {rate: 1 / 27}}, times: {corrective: 3 d}, costs: {corrective: 2}}
  filter: {motif: aging, life: {exponential: {rate: 1 / 4.4}}, times: {corrective: 1 d}, costs: {corrective: 1}}
  sensor: {motif: aging, life: {exponential: {rate: 1 / 33}}, times: {corrective: 2 d}, costs: {corrective: 1}}
  cooler: {motif: aging, life: {exponential: {rate: 1 / 12.4}}, times: {corrective: 20 d}, costs: {corrective: 9}}
components:
  03PO: {type: pump, description: Duty pump}
  05PO: {type: pump, description: Standby pump}
  01PO: {type: pump, description: Emergency pump on direct current}
  03VH: {type: valve, description: Check valve of 03PO}
  05VH: {type: valve, description: Check valve of 05PO}
  01VH: {type: valve, description: Check valve of the main branch}
  13VH: {type: valve, description: Check valve of 01PO}
  01FI: {type: filter, description: Duty filter}
  02FI: {type: filter, description: Standby filter}
  11SP: {type: sensor, description: Calls the standby pump}
  09SP: {type: sensor, description: Calls the emergency branch}
  01RF: {type: cooler, description: Heat exchanger}
blocks:
  pumps: {standby: [{series: [03PO, 03VH]}, {series: [05PO, 05VH, 11SP]}], switch: 0.98, dormant: 0.3}
  filters: {standby: [01FI, 02FI], switch: 0.99}
  main_branch: {series: [pumps, 01RF, filters, 01VH]}
  emergency_branch: {series: [01PO, 13VH, 09SP]}
system: {standby: [main_branch, emergency_branch], switch: 0.97, dormant: 0.3}
scenarios:
  ageing:
    description: Weibull lives with about the same means. Only simulation gives their availability.
    set: &ageing
      types.pump.life: {weibull: {shape: 2.2, scale: 6}}
      types.valve.life: {weibull: {shape: 1.6, scale: 30}}
      types.filter.life: {weibull: {shape: 2.5, scale: 5}}
      types.sensor.life: {weibull: {shape: 1.2, scale: 35}}
      types.cooler.life: {weibull: {shape: 2, scale: 14}}
  ageing_strict:
    description: The same, under a floor of 0.95.
    set: {<<: *ageing, schedule.min_reliability: 0.95}
schedule:
  horizon: 20
  min_reliability: 0.9
  actions:                               # where the thesis groups two units, either may have the action, at its full cost
    a1_03PO: {component: 03PO, restoration: 1, cost: 40.5}
    a2_03PO: {component: 03PO, restoration: 0.6, cost: 2.7}
    a3_03PO: {component: 03PO, restoration: 0.4, cost: 7.3}
    a1_05PO: {component: 05PO, restoration: 1, cost: 40.5}
    a2_05PO: {component: 05PO, restoration: 0.6, cost: 2.7}
    a3_05PO: {component: 05PO, restoration: 0.4, cost: 7.3}
    a4_03VH: {component: 03VH, restoration: 1, cost: 30.8}
    a4_05VH: {component: 05VH, restoration: 1, cost: 30.8}
    a5: {component: 01PO, restoration: 0.7, cost: 1.6}
    a6: {component: 01PO, restoration: 0.4, cost: 5.1}
    a7: {component: 01VH, restoration: 1, cost: 40.3}
    a8: {component: 01VH, restoration: 0.5, cost: 2.6}
    a9: {component: 01RF, restoration: 0.6, cost: 7.7}
    a10: {component: 01RF, restoration: 0.3, cost: 30.3}
    a11_01FI: {component: 01FI, restoration: 0.8, cost: 1.4}
    a11_02FI: {component: 02FI, restoration: 0.8, cost: 1.4}
    a12: {component: 09SP, restoration: 1, cost: 55}
    a13: {component: 09SP, restoration: 0.4, cost: 30.5}
    a14: {component: 11SP, restoration: 1, cost: 32.3}
    a15: {component: 11SP, restoration: 0.5, cost: 40.1}
    a16: {component: 11SP, restoration: 0.7, cost: 37.6}
