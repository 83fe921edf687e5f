# Figure 14: where the vacant taxis of an ample fleet are.
network: {kind: file, path: chengdu/cd1_directed.edges.gz, speed: 60 km/h}
demand: {kind: uniform, rate: 0.5}
fleet: {size: 900}
horizon: 100000
replicates: 4
output:
  nodes: true
  snapshots: [1000, 50000, 60000, 70000, 80000, 90000, 100000]
sweep:
  sharing.p_s: [0, 1]
