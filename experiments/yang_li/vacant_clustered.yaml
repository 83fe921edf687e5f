# Figure 2b: the same with uneven origins and destinations.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand:
  kind: uniform
  rate: 1
  hot_spots:
    - {node: 3030, radius: 20, origins: 0.3}
    - {node: 7070, radius: 10, destinations: 0.3}
fleet: {size: 300}
policy: {dispatch: hailing}
output: {nodes: true}
horizon: 100000
replicates: 2
