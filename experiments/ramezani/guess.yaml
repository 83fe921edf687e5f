# Ramezani and Nourinejad, section 5.1: a morning peak from region 1 towards the centre, region 2.
# The fleet, the cars at time 0 and the fundamental diagram are the paper's. It gives no demand:
# these rates match only the first row of its Table 1, and fit.py starts from them.
model: macro
regions:
  "1": {neighbours: ["2"], cars: 4750}
  "2": {cars: 3500}
demand:
  passengers:
    "1":
      "1": {0: 0.16, "20 min": 0.33, "45 min": 0.33, "55 min": 0.11}
      "2": {0: 0.22, "20 min": 0.6, "45 min": 0.6, "55 min": 0.11}
    "2": {"1": 0.22, "2": 0.54}
  cars:
    "1":
      "1": {0: 1.15, "20 min": 1.38, "45 min": 1.38, "60 min": 0.75}
      "2": {0: 1.15, "20 min": 1.6, "45 min": 1.6, "60 min": 0.75}
    "2":
      "1": 0.6
      "2": {0: 1.5, "20 min": 2, "45 min": 2, "60 min": 1}
fleet: {size: 2000}
control:
  noise: {demand: 0.05, state: 0.02}
horizon: 1 h
replicates: 3
