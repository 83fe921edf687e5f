# Figure 5b: a real network with random g_i and M_ij.
network: {kind: file, path: chengdu/cd1_directed.edges.gz, speed: 60 km/h}
demand: {kind: random, rate: 1}
horizon: 1000
replicates: 1
