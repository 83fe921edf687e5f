# Figure 5b: a real network with the places of real trips, at the same rate.
network: {kind: file, path: manhattan-ready/edges.csv, nodes: manhattan-ready/nodes.csv}
demand: {kind: trips, path: manhattan-trips/32874_samples_01_feb_2011_NY.csv.gz, rate: 1}
horizon: 1000
replicates: 1
