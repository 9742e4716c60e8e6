# Format 1. Never edit this file: every later version must open it as it is.
bnmaint: 1
name: Format 1
description: Each part of the format, with figures that can be worked out by hand.
time_unit: d
currency: EUR
downtime_cost: 10
discount_rate: 0
motifs: [coin.yaml]
parameters: {good: 90%, repair: 24 h}
shared:
  site: {motif: environment, non_nominal: 0.5}
types:
  timed: &timed {mttf: 9, mttr: repair}
components:
  plain: {availability: good, capacity: 2, cost_rate: 1}
  rates: {type: timed}
  spare: {<<: *timed, count: 2}
  twin: {unavailability: 0.1, count: 2}
  levels: {levels: {0: 0.1, 1: 0.4, 3: rest}}
  chain: {markov: {states: {a: up, b: down}, rates: {a: {b: 1}, b: {a: 9}}, start: a}}
  kept: {motif: maintained, environment: site, availability: {total: 1, non_nominal_factor: 0.8}}
  cycle: {motif: maintained_cycle, times: {up_after_total: 9, corrective: 1}, costs: {corrective: 5}}
  worn: {motif: aging, life: {exponential: {rate: 1 / 9}}, policy: {kind: run_to_failure}, times: {corrective: 1}}
  own: {motif: coin, heads: 0.9}
common_cause:
  twins: {members: [twin], beta: 0.5}
blocks:
  backed: {standby: [spare], switch: 1, dormant: 1}
  tree: {fails_if: {and: [twin]}}
  mesh: {network: {from: a, to: b, links: [[a, c, rates], [c, b, chain]]}}
system: {series: [plain, levels, kept, backed, tree, mesh, {at_least: 3, of: [cycle, worn, own]}]}
demand: {1: 0.5, 2: 0.5}
scenarios:
  sheltered: {set: {shared.site.non_nominal: 0}}
decisions:
  filter: {none: {}, fitted: {set: {shared.site.non_nominal: 0}, cost_rate: 0.1}}
  speed: {vary: parameters.repair, from: 0.5, to: 2}
uncertain:
  parameters.good: {beta: {a: 9, b: 1}}
schedule:
  horizon: 1
  min_reliability: 0.1
  actions:
    renew: {component: worn, restoration: 1, cost: 1}
