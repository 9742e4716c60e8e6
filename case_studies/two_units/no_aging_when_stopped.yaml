# Corrective work alone, with each unit at rest while the other is repaired. The long run then depends on the mean
# lives only, so a chain of three states gives it exactly.
bnmaint: 1
name: Two units that do not age during a stop
parameters:
  first_life: 5 * sqrt(3.14159265359) / 2
components:
  line:
    markov:
      states: {running: up, first_failed: down, second_failed: down}
      rates:
        running: {first_failed: 1 / first_life, second_failed: 1 / 10}
        first_failed: {running: 1 / 3}
        second_failed: {running: 1 / 3}
system: line
