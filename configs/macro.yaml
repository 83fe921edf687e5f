# A morning peak in two regions. Passengers take taxis into the centre, and dispatch sends them back.
model: macro
regions:
  suburb: {neighbours: [centre], cars: 1500}
  centre: {cars: 1500}
demand:                       # trips a second, by origin and then destination
  passengers:
    suburb: {suburb: 0.3, centre: {0: 0.2, "30 min": 0.7, "60 min": 0.2}}
    centre: {suburb: 0.2, centre: 0.4}
  cars:
    suburb: {suburb: 1.5, centre: 1.2}
    centre: {suburb: 0.6, centre: 1.5}
fleet: {size: 1500}
control: {strategy: myopic}   # or none; with the mpc extra, mpc, mpc_for_passengers, mpc_without_speed
horizon: 1 h
