motif: aging
description: A component with a life law, kept under a replacement policy.
slots:
  environment: {acts_through: times.non_nominal_wear}
  logistics: {acts_through: times.logistic_delay}
  crew: {acts_through: times.ineffective_wear}
parameters:
  life: {kind: life, description: "The life law: weibull, exponential, lognormal, gamma, normal, or fit"}
  policy: {kind: policy, description: The kind of policy and its numbers; run_to_failure if left out}
  times.corrective: {default: 0, range: time, description: Mean length of the stop after a failure}
  times.preventive: {default: 0, range: time, description: Mean length of a planned stop}
  times.logistic_delay: {default: 0, range: time, description: Added to corrective work when logistics are delayed}
  times.non_nominal_wear: {default: 1, range: positive_factor, description: Multiplies the hazard in a harsh environment}
  times.ineffective_wear: {default: 1, range: positive_factor, description: Multiplies the hazard with an ineffective crew}
  costs.corrective: {default: 0, range: amount, description: Cost of one failure}
  costs.preventive: {default: 0, range: amount, description: Cost of one planned intervention}
  costs.renewal: {default: 0, range: amount, description: Cost of the renewal that ends a series of overhauls}
values:
  site_wear:
    - when: {environment: non_nominal}
      then: times.non_nominal_wear
    - then: 1
  crew_wear:
    - when: {crew: ineffective}
      then: times.ineffective_wear
    - then: 1
  wear: site_wear * crew_wear
  repair:
    - when: {logistics: delayed}
      then: times.corrective + times.logistic_delay
    - then: times.corrective
aging:
  each_cycle: [logistics]
  wear: wear
  corrective_time: repair
  preventive_time: times.preventive
  corrective_cost: costs.corrective
  preventive_cost: costs.preventive
  renewal_cost: costs.renewal
