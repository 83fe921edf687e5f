# Figure 6a: N* and the onset against p_s, with detours of up to five minutes.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
sharing: {max_detour: 5 min}
horizon: 10000
replicates: 6
sweep:
  sharing.p_s: [0, 0.2, 0.4, 0.6, 0.8, 1]
