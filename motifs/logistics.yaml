motif: logistics
description: Work is delayed when the spare, the tools or the staff are missing.
parameters:
  no_spare: {default: 0, range: probability, description: Probability that the spare part is missing}
  no_tools: {default: 0, range: probability, description: Probability that the tools are missing}
  no_staff: {default: 0, range: probability, description: Probability that the staff are missing}
nodes:
  spare:
    description: The spare part.
    states: [available, missing]
    good: available
    table:
      - then: {missing: no_spare, available: rest}
  tools:
    description: The tools.
    states: [available, missing]
    good: available
    table:
      - then: {missing: no_tools, available: rest}
  staff:
    description: The staff.
    states: [available, missing]
    good: available
    table:
      - then: {missing: no_staff, available: rest}
  support:
    description: Whether the work can start at once.
    states: [ready, delayed]
    good: ready
    parents: [spare, tools, staff]
    table:
      - when: {spare: available, tools: available, staff: available}
        then: {ready: 1}
      - then: {delayed: 1}
output: support
