# The same computer, with the number of periods left to be optimised too.
bnmaint: 1
name: Office computers, any number of overhauls
currency: DA
components:
  computer:
    motif: aging
    life: {weibull: {shape: 2.7, scale: 3131.5}}
    policy: {kind: overhaul, degradation: 1.1}
    costs: {corrective: 5300, preventive: 39200, renewal: 100000}
system: computer
