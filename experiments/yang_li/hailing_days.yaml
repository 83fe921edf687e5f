# Figure 3a in a city: values are learned on four days, and this is the fifth.
network: {kind: file, path: manhattan-ready/edges.csv, nodes: manhattan-ready/nodes.csv}
demand: {kind: trips, path: manhattan-days/trips.parquet, days: 2016-03-25}
fleet: {size: 1000}
riders: {patience: 5 min}
policy: {dispatch: hailing}
output: {nodes: true}
replicates: 4
