motif: crew
description: A crew whose work may be ineffective, and the organisational factors that make it more so.
parameters:
  ineffective: {default: 0, range: probability, description: Probability of ineffective work with no factor present}
  factors:
    description: Organisational factors, each under a name of your own
    each:
      present: {range: probability, description: Probability that the factor is present}
      factor: {range: probability, description: Multiplies the probability of effective work when it is present}
nodes:
  condition:
    description: An organisational factor.
    for_each: factors
    states: [absent, present]
    good: absent
    table:
      - then: {present: present, absent: rest}
  work:
    description: The quality of the crew's work.
    states: [effective, ineffective]
    good: effective
    table:
      - then: {ineffective: ineffective, effective: rest}
    then_for_each:
      of: factors
      table:
        - when: {work: ineffective}
          then: {ineffective: 1}
        - when: {condition: present}
          then: {effective: factor, ineffective: rest}
        - then: {effective: 1}
output: work
