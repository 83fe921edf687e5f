# Figure 4b and 4d: an extra 30% of the requests start in an eighth of the lattice.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1, hot_spots: [{node: 3030, radius: 20, origins: 0.3}]}
horizon: 100000
replicates: 4
sweep:
  policy.dispatch: [hailing, booking]
  fleet.size: [100, 125, 140, 155, 170, 195, 215, 230, 245, 260, 290, 320, 400]
