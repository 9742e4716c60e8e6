motif: observation
description: Monitoring that may miss a fault or raise a false alarm, and the work that is then performed.
inputs:
  maintenance_type: {states: [corrective, preventive], default: preventive}
  condition_based: {from: maintenance_type.condition_based, default: 1}
  preventive_success: {from: effectiveness.preventive_success, default: 1}
parameters:
  missed: {default: 0, range: probability, description: Probability that a fault is missed}
  false_alarm: {default: 0, range: probability, description: Probability of an alarm with no fault}
  missed_to_corrective:
    default: condition_based
    range: probability
    description: Probability that preventive work turns corrective after a missed fault
  false_alarm_loss:
    default: condition_based * preventive_success
    range: probability
    description: What a false alarm takes from the probability of a total restoration
nodes:
  outcome:
    description: What the monitoring reported.
    states: [detected, missed, false_alarm]
    good: detected
    table:
      - then: {missed: missed, false_alarm: false_alarm, detected: rest}
  performed:
    description: The kind of work that was done.
    export: true
    states: [corrective, preventive]
    parents: [maintenance_type, outcome]
    table:
      - when: {maintenance_type: corrective}
        then: {corrective: 1}
      - when: {outcome: missed}
        then: {corrective: missed_to_corrective, preventive: rest}
      - then: {preventive: 1}
output: outcome
