# After Medina-Oliva, Weber and Iung (2011), hal-00614704.
# The paper gives figures for the resistor alone. Those of the valve, the tank, the pipe and the crew are assumed.
bnmaint: 1
name: Water heater
description: A heating resistor built from the maintenance motifs, and the alternatives of Medina-Oliva, Weber and Iung.
shared:
  team:                                # assumed, and felt only in the scenario one_crew
    motif: crew
    ineffective: 0.02
    factors:
      production_pressure: {present: 0.3, factor: 0.9}
types:
  resistor:
    motif: maintained
    maintenance_type: {preventive: 0.7, condition_based: 0.3}
    observation:
      missed: 0.03
      false_alarm: 0.01
      missed_to_corrective: 0.063      # as printed; see the README
      false_alarm_loss: 0.0021         # as printed
    effectiveness: {corrective_total: 0.5, preventive_total: 0.7, preventive_imperfect: 0.15, restoration: [0.8, 0.6]}
    environment: {non_nominal: 0.15}
    availability: {total: 0.9, partial: 0.8, non_nominal_factor: 0.85}
components:
  R1: {type: resistor}
  R2: {type: resistor}
  valve: {type: resistor, availability: {total: 0.98, partial: 0.95, non_nominal_factor: 0.97}}
  tank: {motif: maintained, availability: {total: 0.999}}
  pipe: {motif: maintained, availability: {total: 0.995}}
blocks:
  heating: {parallel: [R1, R2]}
system: R1
scenarios:
  better_environment:
    description: The environment is harsh 5% of the time, not 15%.
    set: {types.resistor.environment.non_nominal: 0.05}
  redundant:
    description: A second resistor works in parallel.
    system: {parallel: [R1, R2]}
  full_system:
    description: The two resistors with the valve, the tank and the pipe.
    system: {series: [valve, tank, heating, pipe]}
  one_crew:
    description: The full system, with one crew that maintains every part.
    system: {series: [valve, tank, heating, pipe]}
    set:
      types.resistor.crew: team
      types.resistor.availability.ineffective_factor: 0.9
      components.tank.crew: team
      components.tank.availability.ineffective_factor: 0.99
      components.pipe.crew: team
      components.pipe.availability.ineffective_factor: 0.99
