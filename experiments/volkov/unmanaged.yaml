# The public trips have no vehicle ids, so the observed policy is learned from a stand-in: the trips
# of a street-level fleet that nobody manages. Its vacant taxis turn at random, and riders hail.
network: {kind: file, path: manhattan-ready/edges.csv, nodes: manhattan-ready/nodes.csv}
demand: {kind: trips, path: manhattan-trips/nyc_2013-03-01_8-12.csv.gz}
fleet: {size: 3000, start: demand}
policy: {dispatch: hailing, idle: random_walk}
horizon: 4 h
replicates: 3
output: {requests: true}
