# One region under steady demand: too few taxis leave a queue, and too many jam the roads.
model: macro
regions:
  city: {cars: 1500}
demand:
  passengers: {city: {city: 1.0}}
  cars: {city: {city: 3.5}}
fleet: {size: 1000}
horizon: 4 h
time_step: 20
sweep:
  fleet.size: [250, 500, 1000, 2000, 3000]
