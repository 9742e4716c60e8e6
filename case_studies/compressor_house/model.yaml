# Every figure in this file is assumed. None comes from a real plant or a published study.
bnmaint: 1
name: Compressor house
description: Two air compressors and a dryer, with choices of monitoring, spares and redundancy (assumed figures).
currency: EUR
downtime_cost: 900                       # per hour without compressed air
shared:
  site: {motif: environment, non_nominal: 0.3}   # the chance that the intake air proves dusty
types:
  compressor:
    motif: maintained_cycle
    maintenance_type: {preventive: 0.5, condition_based: 0.6}
    observation: {missed: 0.3, false_alarm: 0.1}
    effectiveness: {corrective_total: 0.4, preventive_total: 0.7, preventive_imperfect: 0.2, restoration: [0.5]}
    environment: site
    logistics: {no_spare: 0.4, no_staff: 0.1}
    times:
      up_after_total: 900
      up_after_partial: 300
      corrective: 40
      preventive: 8
      logistic_delay: 120
      non_nominal_wear: 3
    costs: {corrective: 6000, preventive: 1200}
components:
  K1: {type: compressor}
  K2: {type: compressor}
  K3: {type: compressor, cost_rate: 6}   # rented, and counted only where the system uses it
  dryer:
    motif: maintained_cycle
    crew: {ineffective: 0.2}
    times: {up_after_total: 4000, corrective: 12, ineffective_wear: 2}
    costs: {corrective: 800}
system: {series: [{parallel: [K1, K2]}, dryer]}
scenarios:
  stocked:
    description: Spare parts are kept on site.
    set: {types.compressor.logistics.no_spare: 0.03}
  filtered_air:
    description: Filters on the intake halve the wear from dust.
    set: {types.compressor.times.non_nominal_wear: 1.5}
  third_compressor:
    description: A third compressor is rented.
    system: {series: [{parallel: [K1, K2, K3]}, dryer]}
decisions:
  monitoring:
    rounds: {}
    vibration:
      set: {types.compressor.maintenance_type.preventive: 0.8, types.compressor.observation.missed: 0.05}
      cost_rate: 22
  spares:
    on_order: {}
    in_stock: {set: {types.compressor.logistics.no_spare: 0.03}, cost_rate: 9}
  redundancy:
    two: {}
    three: {system: {series: [{parallel: [K1, K2, K3]}, dryer]}}
uncertain:
  shared.site.non_nominal: {beta: {a: 6, b: 14}}
  types.compressor.logistics.no_spare: {uniform: {low: 0.25, high: 0.55}}
  types.compressor.times.logistic_delay: {triangular: {low: 48, mode: 120, high: 240}}
  types.compressor.times.up_after_total: {lognormal: {median: 900, error_factor: 1.5}}
  downtime_cost: {triangular: {low: 600, mode: 900, high: 1200}}
