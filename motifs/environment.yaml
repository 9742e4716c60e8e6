motif: environment
description: Operating conditions that are as designed, or harsher.
parameters:
  non_nominal: {default: 0, range: probability, description: Probability that the conditions are harsher than designed}
nodes:
  conditions:
    description: The operating conditions.
    states: [nominal, non_nominal]
    good: nominal
    table:
      - then: {non_nominal: non_nominal, nominal: rest}
output: conditions
