# Figure 13: figure 9 on a real network.
network: {kind: file, path: chengdu/cd1_directed.edges.gz, speed: 60 km/h}
demand: {kind: uniform, rate: 0.5}
horizon: 40000
replicates: 4
sweep:
  fleet.size: [300, 480, 900]
  sharing.p_s: {from: 0, to: 1, step: 0.125}
