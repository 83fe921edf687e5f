# A tenth of the trips of five days in Manhattan, and a policy of drivers who know their city.
network: {kind: file, path: manhattan-ready/edges.csv, nodes: manhattan-ready/nodes.csv}
demand: {kind: trips, path: manhattan-days/trips.parquet, days: all}
service: {wait: 5 min, share: 95%, days: 90%}
policy: {dispatch: booking, idle: hot_spots, stands: 400}
