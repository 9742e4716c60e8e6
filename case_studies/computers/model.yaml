# From a study of NAFTAL's computers (Béjaïa), chapter 4. The life and the current policy are those that it prints.
bnmaint: 1
name: Office computers
description: From a failure log to the interval between overhauls, by Gertsbakh's model.
currency: DA
components:
  computer:
    motif: aging
    life: {weibull: {shape: 2.7, scale: 3131.5}}
    policy: {kind: overhaul, degradation: 1.1, periods: 12, interval: 3056.7}
    costs: {corrective: 5300, preventive: 39200, renewal: 100000}
system: computer
scenarios:
  from_the_log:
    description: The life that is fitted to the dates of log.csv.
    set: {components.computer.life.weibull.shape: 2.4711, components.computer.life.weibull.scale: 3524.3}
