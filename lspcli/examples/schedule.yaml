# Solve it:  lsp solve schedule.yaml
description: "A schedule: when to pump into a water tower, over a day of changing prices."

constants:    # a value for each hour; these are made up
  use: [12, 10, 9, 9, 11, 20, 42, 58, 51, 38, 33, 34, 37, 33, 30, 32, 41, 55, 60, 52, 39, 28, 20, 15]
  price: [9, 8, 8, 8, 9, 11, 17, 24, 26, 21, 17, 15, 14, 14, 15, 18, 25, 32, 34, 29, 21, 15, 12, 10]
  opening: 120

variables:
  pump: {bounds: [0, 80], size: 24, unit: m3/h}

analyses:
  tower:
    recurrence:
      for: k in range(24)
      start: {stored: opening}
      next:
        stored: 0.998 * stored + pump[k] - use[k]    # tower.stored has 25 values, the start first

let:
  energy: 0.15 * pump + 2e-5 * pump^3    # friction makes fast pumping dearer

minimize: sum(price * energy)

constraints:
  storage: 60 <= tower.stored[1:] <= 300
  closing: tower.stored[-1] >= opening
