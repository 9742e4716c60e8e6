# From N. Cheikchouk's thesis (Annaba), section 2.6.1.
bnmaint: 1
name: Two units in series
description: Age, block, modified block and opportunistic replacement compared on one line.
types:
  unit:
    motif: aging
    policy: {kind: run_to_failure}
    times: {preventive: 1, corrective: 3}
    costs: {preventive: 100, corrective: 500}
components:
  first: {type: unit, life: {weibull: {shape: 2, scale: 5}}}
  second: {type: unit, life: {normal: {mean: 10, sd: 2}}}
system: {series: [first, second]}
