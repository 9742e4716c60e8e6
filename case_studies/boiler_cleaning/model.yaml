# From N. Cheikchouk's thesis (Annaba), section 1.2. One time unit stands for a million cubic metres produced.
bnmaint: 1
name: Boiler cleaning
description: How many cleanings to fit between two surveys, when fouling wastes fuel.
currency: MDA
parameters:
  fuel: 1.29e-4   # per degree of extra exhaust heat; inferred from the printed totals
  rise: 60        # °F, once fully fouled
  fouling: 0.0114
components:
  boiler:
    motif: aging
    policy:
      kind: running_cost
      running_cost: fuel * rise * (1 - exp(-fouling * age))
      horizon: 600
      interventions: 11
    costs: {preventive: 0.08}
system: boiler
scenarios:
  low_output:
    description: Half as much is produced between surveys.
    set: {components.boiler.policy.horizon: 300}
