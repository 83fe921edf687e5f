# The phase boundary over vehicles and plugs: `find-nstar` gives N* for each number of plugs.
network: {kind: lattice, side: 10, spacing: 400, travel_time: [30, 60]}
demand: {kind: uniform, rate: 400/h}
fleet: {size: 90, battery: 30 kWh, consumption: 18 kWh/100km}
charging: {sites: 2, plugs: 6, power: 50 kW}
policy: {idle: stay}
horizon: 24 h
sweep:
  charging.plugs: [3, 4, 5, 6, 8]
