# A MADE-UP town, written by `taxisim init --example`. No street, trip or vehicle here is real.
# It has a morning and an evening rush, a slow old town, and a station quarter that jams at rush
# hour. Paths are relative to this file.

about: This town is made up. No street, trip or vehicle in it is real.

network:
  kind: file
  path: <streets.csv>
  nodes: <nodes.csv>
  crs: plane                # x and y are metres, and lie nowhere on Earth
  calibrate: true           # the streets have only speed limits: fit them to the trips' durations

demand:
  kind: trips               # replayed at their recorded times
  path: <trips.csv>
  start: "00:00"
  end: "24:00"

service:                    # the promise that `size` and `compare` find a fleet for
  wait: 5 min
  share: 95%

fleet:
  size: 150                 # for `run` and `replay`; `size` finds its own

policy:
  dispatch: booking         # the nearest vacant taxi takes the request
  idle: forecast            # vacant taxis go where riders have lately asked

drivers:                    # EXAMPLES of the rules that `plan` keeps to
  shortest: 4 h
  longest: 8 h
  break: 30 min
  break_after: 4.5 h

prices:
  source: example           # MADE UP: put in your own prices, and say here whose they are
  currency: EUR
  vehicle_day: 55
  km: 0.15
  driver_hour: 26
  fare: 9

replicates: 4
