# Uneven demand: 15% of the trips start in one district, and 15% end in another.
network: {kind: lattice, side: 100}
demand:
  kind: uniform
  rate: 1.0
  hot_spots:
    - {at: [30, 30], radius: 15, origins: 0.15}
    - {at: [70, 70], radius: 15, destinations: 0.15}
fleet: {size: 400}
policy:
  booking_range: 150 s  # For the policies with a range.
  batch: {window: 20 s, max_riders: 100}
  rebalance: {interval: 2 min, zones: 16}
horizon: 20000
warmup: 5000
replicates: 4
