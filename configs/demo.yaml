# The lattice of the two Yang papers, with one request a second. `make demo` finds its N*.
network: {kind: lattice, side: 100, travel_time: [1, 6], seed: 0}
demand: {kind: uniform, rate: 1.0}
fleet: {size: 300}
horizon: 100000
