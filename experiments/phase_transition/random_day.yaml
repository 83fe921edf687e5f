# As many requests as in real_day, evenly spread over the nodes and the day.
network: {kind: file, path: manhattan-ready/edges.csv, nodes: manhattan-ready/nodes.csv}
demand: {kind: uniform, rate: 0.3263, min_trip: 5 min}
horizon: 24 h
replicates: 6
sweep:
  sharing.p_s: [0, 1]
  fleet.size: {from: 175, to: 900, step: 25}
