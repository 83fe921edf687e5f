# A whole day: rush hours, slower traffic, shifts, impatient riders and batched dispatch.
network:
  kind: lattice
  side: 30
  travel_time: [10, 40]
  time_factors: {"00:00": 1, "07:00": 1.4, "10:00": 1.1, "16:00": 1.4, "19:00": 1}
demand:
  kind: uniform
  rate: 0.1
  min_trip: 2 min
  profile: {"00:00": 0.3, "07:00": 1.8, "10:00": 1, "16:00": 1.8, "19:00": 0.8}
fleet:
  size: 150
  schedule: {"00:00": 0.3, "06:30": 1, "20:00": 0.6}
riders:
  patience: 10 min
  patience_distribution: exponential
  party_sizes: {1: 0.7, 2: 0.2, 3: 0.1}
  boarding_time: 20 s
  alighting_time: 15 s
policy:
  dispatch: batch
  batch: {window: 30 s, look_ahead: 1 min}
horizon: 24 h
replicates: 4
output: {nodes: true, snapshots: [8 h]}
