# Uneven demand: 15% of the trips start in one district, and 15% end in another.
network: {kind: lattice, side: 100}
demand:
  kind: uniform
  rate: 1.0
  hot_spots:
    - {at: [30, 30], radius: 15, origins: 0.15}
    - {at: [70, 70], radius: 15, destinations: 0.15}
fleet: {size: 400}
horizon: 20000
warmup: 5000
replicates: 4
sweep:
  policy:
    - {dispatch: booking}
    - {idle: stay}
    - {idle: rebalance, rebalance: {interval: 2 min, zones: 16}}
    - {queue: nearest}
    - {dispatch: batch, batch: {window: 30 s, max_riders: 100}}
    - {dispatch: batch, batch: {window: 30 s, max_riders: 100, look_ahead: 30 s}}
    - {booking_range: 150 s}
    - {booking_range: 150 s, idle: stands}
    - {booking_range: 150 s, idle: hot_spots}
    - {booking_range: 150 s, idle: value, value: {sharpness: 5}}
    - {booking_range: 150 s, idle: stations}
    - {dispatch: hailing}
