motif: maintenance_type
description: The plan, which is to repair after a failure or to act before one.
parameters:
  preventive: {default: 0, range: probability, description: Share of the interventions that are planned as preventive}
  condition_based: {default: 1, range: probability, description: Share of the preventive work that monitoring triggers}
nodes:
  plan:
    description: The kind of work that was planned.
    states: [corrective, preventive]
    table:
      - then: {preventive: preventive, corrective: rest}
output: plan
