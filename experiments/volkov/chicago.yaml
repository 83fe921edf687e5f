# Volkov, Aslam and Rus, section VII, with a Chicago afternoon and its real drivers.
# reproduce.py sets the paths from the data folder, and the fleet sizes from n_min.
model: stations
network: {kind: file, path: chicago-day/edges.csv, nodes: chicago-day/nodes.csv, calibrate: true}
demand:
  kind: trips
  path: chicago-day/trips.csv.gz
  spread: 15 min
  rounded: nearest
  start: 2022-04-01 12:00
  end: 2022-04-01 18:00
stations: {kind: clusters, count: 27, times: recorded}
time_step: 60
horizon: 8 h
replicates: 5
