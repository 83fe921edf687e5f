# Figure 9: a fleet that is always too small, one that sharing rescues, and an ample one.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
sharing: {max_detour: 180}
horizon: 100000
replicates: 6
sweep:
  fleet.size: [130, 205, 320]
  sharing.p_s: {from: 0, to: 1, step: 0.1}
