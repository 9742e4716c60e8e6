motif: maintained
description: A component whose availability follows from its plan, environment, logistics and crew.
slots:
  maintenance_type: {shared: false}
  observation: {shared: false}
  effectiveness: {shared: false, acts_through: availability.partial}
  environment: {acts_through: availability.non_nominal_factor}
  logistics: {acts_through: availability.delayed_factor}
  crew: {acts_through: availability.ineffective_factor}
parameters:
  availability.total: {range: probability, description: Availability after a total restoration}
  availability.partial: {default: availability.total, range: probability, description: Availability after a partial one}
  availability.non_nominal_factor: {default: 1, range: factor, description: Multiplies it in a harsh environment}
  availability.delayed_factor: {default: 1, range: probability, description: Multiplies it when logistics are delayed}
  availability.ineffective_factor: {default: 1, range: probability, description: Multiplies it with an ineffective crew}
values:
  restored:
    - when: {effectiveness: total}
      then: availability.total
    - then: availability.partial
  support:
    - when: {logistics: delayed}
      then: availability.delayed_factor
    - then: 1
  workmanship:
    - when: {crew: ineffective}
      then: availability.ineffective_factor
    - then: 1
nodes:
  intrinsic:
    description: The component's state from its plan and environment alone.
    states: [up, down]
    parents: [effectiveness, environment]
    table:
      - when: {environment: non_nominal}
        then: {up: restored * availability.non_nominal_factor, down: rest}
      - then: {up: restored, down: rest}
  state:
    description: The component's state.
    states: [up, down]
    parents: [intrinsic, logistics, crew]
    table:
      - when: {intrinsic: up}
        then: {up: support * workmanship, down: rest}
      - then: {down: 1}
output: state
