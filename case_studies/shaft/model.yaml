# From N. Cheikchouk's thesis (Annaba), section 2.6.3. One time unit stands for 100,000 revolutions.
bnmaint: 1
name: Turbine shaft
description: Age and block replacement of a shaft that wears out after a million revolutions.
currency: kDA
components:
  shaft:
    motif: aging
    life: {normal: {mean: 10, sd: 1}}
    policy: {kind: age, interval: 8}
    costs: {preventive: 50, corrective: 100}
system: shaft
scenarios:
  with_stops:
    description: Replacements take time, as in the thesis's study of downtime.
    set: {components.shaft.times.preventive: 0.25, components.shaft.times.corrective: 0.5}
