# Figures 16 and 17: one day of real trips. The search for N* repeats the day.
network: {kind: file, path: manhattan-ready/edges.csv, nodes: manhattan-ready/nodes.csv}
demand: {kind: trips, path: manhattan-trips/32874_samples_01_feb_2011_NY.csv.gz, end: "24:00", min_trip: 5 min}
horizon: 24 h
replicates: 6
sweep:
  sharing.p_s: [0, 1]
  fleet.size: {from: 175, to: 900, step: 25}
