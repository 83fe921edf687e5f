# time_step.yaml on the usual lattice, whose edges take whole seconds at any time step.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 4}
horizon: 10000
replicates: 6
sweep:
  time_step: [1, 0.125, 0.015625]
