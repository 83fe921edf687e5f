# Figure 8b: how much of the bend comes from the time step. Travel times stay whole seconds.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 4}
horizon: 10000
replicates: 6
sweep:
  time_step: [1, 0.25, 0.0625, 0.015625]
