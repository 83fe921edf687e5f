# N* and the onset against the demand.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
horizon: 10000
replicates: 6
sweep:
  demand.rate: [0.125, 0.25, 0.5, 1, 2, 4, 8]
