# Solve it:  lsp solve kinetics.yaml
description: "A fit of differential equations: the rate constants of two reactions in series."

data:    # the readings here are made up
  minutes: [1, 2, 4, 6, 9, 12, 16, 20, 30]
  measured: [0.39, 0.60, 0.77, 0.79, 0.69, 0.58, 0.43, 0.31, 0.14]

variables:
  k1: {bounds: [0, 5], unit: L/mol/min}
  k2: {bounds: [0, 5], unit: 1/min}

analyses:
  batch:
    ode:
      time: t
      at: minutes    # batch.A and batch.B have a value for each
      start: {A: 1.5, B: 0}
      rates:
        A: -k1 * A^2
        B: k1 * A^2 - k2 * B

fit:
  observed: measured
  model: batch.B
