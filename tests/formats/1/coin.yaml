# Format 1. Never edit this file: every later version must open it as it is.
motif: coin
parameters:
  heads: {default: 0.5, range: probability, description: Probability of heads}
nodes:
  side:
    states: [heads, tails]
    table:
      - then: {heads: heads, tails: rest}
  state:
    states: [up, down]
    parents: [side]
    table:
      - when: {side: heads}
        then: {up: 1}
      - then: {down: 1}
output: state
