# The four-state chain of Cheikchouk (doctoral thesis, Annaba), chapter 3, with the figures of its section 3.5.
bnmaint: 1
name: Rest and work
description: A machine that rests, works, fails and is serviced, and the best interval between services.
parameters:
  interval: 584      # mean time at rest between two services
  call: 20           # rate from rest to work
  release: 4         # rate from work to rest
  random_failure: 0.01
  repair_time: 4
  service_time: 8
  shape: 2.9         # of the Weibull law of wear
  scale: 1000
  # The constant rate that gives as many failures in one interval as that law does.
  wear: (interval / scale) ** shape / interval
components:
  machine:
    markov:
      states: {rest: up, work: up, corrective: down, preventive: down}
      rates:
        rest: {work: call, preventive: 1 / interval}
        work: {rest: release, corrective: random_failure + wear}
        corrective: {work: 1 / repair_time}
        preventive: {rest: 1 / service_time}
system: machine
scenarios:
  random_failures:
    description: No wear, and no service.
    set: {parameters.wear: 0, components.machine.markov.rates.rest.preventive: 0}
  worn:
    description: No service, with the wear of 2,000 h (an assumed age).
    set: {parameters.interval: 2000, components.machine.markov.rates.rest.preventive: 0}
decisions:
  interval: {vary: parameters.interval, from: 50, to: 5000}
