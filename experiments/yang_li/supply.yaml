# Figure 3: vacant arrivals against the demand, which has several levels.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand:
  kind: uniform
  rate: 1
  hot_spots:
    - {node: 3030, radius: 25, origins: 0.2}
    - {node: 3030, radius: 12, origins: 0.05}
    - {node: 7075, radius: 18, origins: 0.15}
fleet: {size: 300}
policy: {dispatch: hailing}
output: {nodes: true}
horizon: 100000
replicates: 4
