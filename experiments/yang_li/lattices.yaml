# Figure 5b: four lattices with random g_i and M_ij.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: random, rate: 1}
horizon: 1000
replicates: 1
sweep:
  network.travel_time: [[1, 3], [1, 6], [2, 12], [4, 18]]
