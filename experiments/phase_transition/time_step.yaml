# Figure 8b: how much of the bend comes from the time step. Edges take 1 to 6 s, in 64ths of a second.
network: {kind: lattice, side: 100, travel_time: [64, 384], time_factors: {"00:00": 0.015625}}
demand: {kind: uniform, rate: 4}
horizon: 10000
replicates: 6
sweep:
  time_step: [1, 0.25, 0.0625, 0.015625]
