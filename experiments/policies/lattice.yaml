# Uneven demand: 30% of the trips start in one district, and 30% end in another.
network: {kind: lattice, side: 100}
demand:
  kind: uniform
  rate: 1.0
  hot_spots:
    - {at: [25, 25], radius: 15, origins: 0.3}
    - {at: [70, 70], radius: 15, destinations: 0.3}
fleet: {size: 400}
policy: {booking_range: 100 s}  # For the policies with a range.
horizon: 20000
warmup: 5000
replicates: 4
