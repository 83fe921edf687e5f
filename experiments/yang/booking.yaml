# N* under booking, and the onset at this horizon.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
horizon: 100000
replicates: 8
