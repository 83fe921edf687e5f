# Figure 10: does the queue of hailers stop growing?
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
policy: {dispatch: hailing}
horizon: 4000000
replicates: 3
sweep:
  fleet.size: [140, 155, 195]
