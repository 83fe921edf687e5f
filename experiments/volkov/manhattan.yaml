# Volkov, Aslam and Rus, section VII, with a Manhattan morning in place of Singapore.
# reproduce.py sets the paths from the data folder, and the fleet sizes from n_min.
model: stations
network: {kind: file, path: manhattan-ready/edges.csv, nodes: manhattan-ready/nodes.csv}
demand: {kind: trips, path: manhattan-trips/nyc_2013-03-01_8-12.csv.gz}
stations: {kind: clusters, count: 27}
time_step: 60
horizon: 8 h
replicates: 5
