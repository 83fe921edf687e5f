# Figure 6: one request a minute.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 0.0166667}
horizon: 10000
replicates: 20
sweep:
  fleet.size: [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30]
