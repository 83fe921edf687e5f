# A phase boundary: `find-nstar` gives N* at each p_s, and `sweep` the waits around it.
network: {kind: lattice, side: 20}
demand: {kind: uniform, rate: 0.5}
fleet: {size: 30}
sharing: {p_s: 0.5, max_detour: 20 s}
horizon: 20000
sweep:
  sharing.p_s: [0, 0.5, 1]
  fleet.size: {from: 15, to: 40, step: 5}
