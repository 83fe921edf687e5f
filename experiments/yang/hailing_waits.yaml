# The wait against the fleet under hailing, at three horizons.
network: {kind: lattice, side: 100, travel_time: [1, 6]}
demand: {kind: uniform, rate: 1}
policy: {dispatch: hailing}
replicates: 3
sweep:
  horizon: [10000, 100000, 1000000]
  fleet.size: [100, 125, 140, 155, 170, 195, 245, 320, 400]
