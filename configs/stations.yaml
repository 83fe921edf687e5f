# Markov redistribution between four stations: a centre, two suburbs and an airport.
#   taxisim run configs/stations.yaml           one policy and one fleet
#   taxisim sweep configs/stations.yaml         three policies and three fleets
#   taxisim find-nstar configs/stations.yaml    each policy's critical fleet
model: stations
stations:
  kind: matrices
  rate: 0.2                       # requests a second
  arrivals: [0.3, 0.35, 0.3, 0.05]
  travel_time:                    # seconds; the diagonal is a trip within the station
    - [240, 600, 720, 1500]
    - [660, 300, 1080, 1800]
    - [780, 1080, 300, 960]
    - [1560, 1860, 960, 180]
  destinations:                   # each row sums to 1
    - [0.5, 0.15, 0.15, 0.2]
    - [0.65, 0.2, 0.05, 0.1]
    - [0.6, 0.05, 0.2, 0.15]
    - [0.6, 0.2, 0.2, 0]
policy:
  redistribution: hm              # hm | arrival | flow | observed | matrix
fleet: {size: 400}
time_step: 60
horizon: 8 h
replicates: 5
sweep:
  policy.redistribution: [hm, arrival, flow]
  fleet.size: [300, 400, 600]
