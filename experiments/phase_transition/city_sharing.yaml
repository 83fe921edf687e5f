# Figure 12a: the onset against p_s on a real network. A search for N* with sharing takes minutes here.
network: {kind: file, path: chengdu/cd1_directed.edges.gz, speed: 60 km/h}
demand: {kind: uniform, rate: 0.5}
horizon: 30000
replicates: 4
sweep:
  sharing.p_s: [0, 0.5, 1]
  fleet.size: {from: 300, to: 660, step: 30}
