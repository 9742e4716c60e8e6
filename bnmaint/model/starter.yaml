# A starter model. Every figure is assumed: put your own in its place.
#
#   bnmaint evaluate FILE                     how available is it?
#   bnmaint query FILE --given system=down    why is it down?
#   bnmaint compare FILE                      what if we change this?
#   bnmaint decide FILE                       which choice pays?
#   bnmaint motifs maintained_cycle           every key of a motif, with its range and default
bnmaint: 1                          # the format's version
name: Cooling water
time_unit: h                        # of bare times and rates; you may also write 3 d, or 0.5 /y
currency: EUR
downtime_cost: 400                  # per hour that the system is down

parameters:                         # named numbers, for use in any formula
  repair_time: 24 h

shared:                             # causes that several components feel at once
  site: {motif: environment, non_nominal: 15%}

types:                              # templates; a component's own keys go over its type's
  pump:
    motif: maintained_cycle
    maintenance_type: {preventive: 0.6, condition_based: 0.5}
    observation: {missed: 0.1, false_alarm: 0.05}
    effectiveness: {corrective_total: 0.5, preventive_total: 0.9}
    environment: site
    logistics: {no_spare: 0.3}
    times:
      up_after_total: 2000
      up_after_partial: 800
      corrective: repair_time
      preventive: repair_time / 4
      logistic_delay: 5 d
      non_nominal_wear: 2
    costs: {corrective: 3000, preventive: 800}

components:
  P: {type: pump, count: 2}         # makes P_1 and P_2; in a list, P stands for both
  strainer: {mttf: 1 y, mttr: 4}    # constant rates; `availability: 0.999` is plainer still

blocks:                             # series, parallel, at_least, network, standby or fails_if
  pumps: {parallel: [P]}
system: {series: [strainer, pumps]}

scenarios:                          # each is compared with the model as written
  spares_on_site:
    set: {types.pump.logistics.no_spare: 0.02}
  one_pump:
    system: {series: [strainer, P_1]}

decisions:                          # one option of each is chosen; an option is a scenario with a price
  spares:
    on_order: {}
    on_site: {set: {types.pump.logistics.no_spare: 0.02}, cost_rate: 0.02}

uncertain:                          # for `bnmaint uncertainty`
  shared.site.non_nominal: {beta: {a: 3, b: 17}}
  parameters.repair_time: {triangular: {low: 12, mode: 24, high: 48}}
