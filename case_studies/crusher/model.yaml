# The chain and its figures are those of Habeche and Meriche (master's thesis, M'sila, 2020), section III.8.
bnmaint: 1
name: Crusher
description: A cement crusher line as a Markov chain in steps of one hour, and its Monte Carlo check.
parameters:
  failure: 0.0049
  repair: 0.04138
components:
  line:
    markov:
      states: {running: up, one_down: down, all_down: down}
      steps:
        running: {one_down: failure, all_down: failure}
        one_down: {running: repair}
        all_down: {running: repair}
  recorded:
    description: The same line from its records of 2019, with 722 stops.
    mttf: 2426.72 / 722
    mttr: 290.006 / 722
system: line
scenarios:
  as_recorded:
    description: Mean times per stop, where the thesis takes them per month.
    system: recorded
