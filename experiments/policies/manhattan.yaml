# The trips of the morning of 1 March 2013, drawn at their mean rate. Paths start at the data folder.
network: {kind: file, path: manhattan-ready/edges.csv, nodes: manhattan-ready/nodes.csv}
demand: {kind: trips, path: manhattan-trips/nyc_2013-03-01_8-12.csv.gz, rate: 1.5}
fleet: {size: 2500}
horizon: 6 h
warmup: 2 h
replicates: 4
sweep:
  policy:
    - {dispatch: booking}
    - {idle: stay}
    - {idle: rebalance, rebalance: {interval: 5 min}}
    - {queue: nearest}
    - {dispatch: batch, batch: {window: 1 min, max_riders: 100}}
    - {dispatch: batch, batch: {window: 1 min, max_riders: 100, look_ahead: 1 min}}
    - {booking_range: 20 min}
    - {booking_range: 20 min, idle: stands}
    - {booking_range: 20 min, idle: hot_spots}
    - {booking_range: 20 min, idle: value, value: {sharpness: 5}}
    - {booking_range: 20 min, idle: stations}
    - {dispatch: hailing}
