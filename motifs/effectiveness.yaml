motif: effectiveness
description: Whether the work restores the component totally or in part.
inputs:
  performed: {from: [performed, maintenance_type], states: [corrective, preventive], default: corrective}
  observation: {states: [detected, missed, false_alarm], default: detected}
  false_alarm_loss: {from: observation.false_alarm_loss, default: 0}
parameters:
  corrective_total: {default: 1, range: probability, description: Probability that corrective work restores totally}
  preventive_total: {default: 1, range: probability, description: Share of the preventive work that is perfect}
  preventive_imperfect: {default: 0, range: probability, description: Share of the preventive work that is imperfect}
  restoration:
    kind: list
    range: probability
    description: Restoration factors of the imperfect actions, of which the mean is used
values:
  preventive_success: preventive_total + preventive_imperfect * mean(restoration)
checks:
  - value: preventive_total + preventive_imperfect
    at_most: 1
    message: preventive_total and preventive_imperfect add up to {value}, which is above 1; lower one
  - value: preventive_imperfect * (1 - min(count(restoration), 1))
    at_most: 0
    message: "imperfect work needs its factors, as in restoration: [0.8, 0.6]"
nodes:
  result:
    description: How far the work restored the component.
    states: [total, partial]
    good: total
    parents: [performed, observation]
    table:
      - when: {performed: corrective}
        then: {total: corrective_total, partial: rest}
      - when: {observation: false_alarm}
        then: {total: preventive_success - false_alarm_loss, partial: rest}
      - then: {total: preventive_success, partial: rest}
    outcomes:
      - when: {performed: corrective}
        then: {total: corrective_total, partial: rest}
      - then: {total: preventive_total, imperfect: preventive_imperfect, partial: rest}
output: result
