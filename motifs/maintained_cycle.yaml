motif: maintained_cycle
description: A component that alternates between an intervention and a run, with times and costs.
slots:
  maintenance_type: {shared: false}
  observation: {shared: false}
  effectiveness: {shared: false, acts_through: times.up_after_partial}
  environment: {acts_through: times.non_nominal_wear}
  logistics: {acts_through: times.logistic_delay}
  crew: {acts_through: times.ineffective_wear}
inputs:
  work: {from: [performed, maintenance_type], states: [corrective, preventive]}
parameters:
  times.up_after_total: {range: positive_time, description: Mean run after a total restoration}
  times.up_after_partial: {default: times.up_after_total, range: positive_time, description: Mean run after a partial one}
  times.corrective: {range: time, description: Mean length of corrective work}
  times.preventive: {default: times.corrective, range: time, description: Mean length of preventive work}
  times.logistic_delay: {default: 0, range: time, description: Added to corrective work when logistics are delayed}
  times.non_nominal_wear: {default: 1, range: positive_factor, description: Divides the run in a harsh environment}
  times.ineffective_wear: {default: 1, range: positive_factor, description: Divides the run with an ineffective crew}
  costs.corrective: {default: 0, range: amount, description: Cost of one corrective intervention}
  costs.preventive: {default: 0, range: amount, description: Cost of one preventive intervention}
values:
  restored_run:
    - when: {effectiveness: total}
      then: times.up_after_total
    - then: times.up_after_partial
  site_wear:
    - when: {environment: non_nominal}
      then: times.non_nominal_wear
    - then: 1
  crew_wear:
    - when: {crew: ineffective}
      then: times.ineffective_wear
    - then: 1
  run: restored_run / site_wear / crew_wear
  stop:
    - when: {work: preventive}         # planned work waits for its parts while running
      then: times.preventive
    - when: {logistics: delayed}
      then: times.corrective + times.logistic_delay
    - then: times.corrective
  corrective_cost:
    - when: {work: corrective}
      then: costs.corrective
    - then: 0
  preventive_cost:
    - when: {work: preventive}
      then: costs.preventive
    - then: 0
cycle:
  each_cycle: [maintenance_type, observation, effectiveness, logistics]
  start: {effectiveness: total}
  run: run
  stop: stop
  corrective_cost: corrective_cost
  preventive_cost: preventive_cost
