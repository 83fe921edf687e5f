# The morning of 1 March 2013. Paths start at the data folder.
network: {kind: file, path: manhattan-ready/edges.csv, nodes: manhattan-ready/nodes.csv}
demand: {kind: trips, path: manhattan-trips/nyc_2013-03-01_8-12.csv.gz}
fleet: {size: 2500}
policy:
  booking_range: 20 min  # For the policies with a range.
  batch: {window: 1 min, max_riders: 300}
  rebalance: {interval: 5 min}
horizon: 4 h
replicates: 4
