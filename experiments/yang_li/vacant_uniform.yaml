# Figure 2a: where vacant taxis arrive, in two runs with uniform demand.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
fleet: {size: 300}
policy: {dispatch: hailing}
output: {nodes: true}
replicates: 2
sweep:
  horizon: [10000, 100000, 1000000]
