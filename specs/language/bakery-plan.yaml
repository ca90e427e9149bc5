name: bakery-plan
description: A quarter's weekly milling for a bakery, where running the mill hard costs more and stored flour spoils.

sets:
  weeks: range(1, 7)

constants:
  orders: [40, 55, 90, 120, 60, 45]
  opening: 10

variables:
  mill: {over: weeks, bounds: [0, 100], unit: t}
  store: {over: weeks, bounds: [0, inf], unit: t}

let:
  running(q): 30 * q + 0.2 * q^2

minimize: sum(running(mill[w]) + 2 * store[w] for w in weeks)

constraints:
  first: store[1] == opening + mill[1] - orders[0]
  balance: store[w] == 98% * store[w-1] + mill[w] - orders[w] for w in weeks if w > 1

# Strictly convex; solved with SciPy's SLSQP after the store was eliminated.
expect:
  objective: 17903.130888
  tolerance: 1.0e-7
  optima: 1
