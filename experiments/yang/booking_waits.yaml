# The wait against the fleet under booking, at three horizons.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
replicates: 4
sweep:
  horizon: [10000, 30000, 100000]
  fleet.size: [100, 125, 150, 175, 200, 215, 230, 245, 260, 275, 290, 320, 360, 400]
