# N* against the booking range R.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
horizon: 1000
replicates: 1
sweep:
  sharing.p_s: [0, 0.5, 1]
  policy.booking_range: [inf, 150, 100, 50]
