# The wait against the fleet, for each booking range R.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
horizon: 30000
replicates: 4
sweep:
  policy.booking_range: [inf, 100, 50, 25]
  fleet.size: [130, 145, 160, 175, 190, 205, 220, 235, 250, 275, 300, 350]
