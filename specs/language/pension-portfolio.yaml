name: pension-portfolio
description: The mix of four funds that is least likely to lose money in a year, if returns are normal.

sets:
  funds: [Gilts, Credit, Equity, Property]

constants:
  growth: {Gilts: 3.1%, Credit: 4.4%, Equity: 7.8%, Property: 5.9%}
  spread: {Gilts: 5%, Credit: 7%, Equity: 17%, Property: 12%}
  correlation:
    - [1, 0.45, -0.1, 0.05]
    - [0.45, 1, 0.35, 0.25]
    - [-0.1, 0.35, 1, 0.4]
    - [0.05, 0.25, 0.4, 1]
  covariance: diag(spread) @ correlation @ diag(spread)

variables:
  w: {over: funds, bounds: [0, 100%]}

let:
  expected: w.T @ growth
  risk: sqrt(w.T @ covariance @ w)

minimize: normcdf(0, expected, risk)

constraints:
  invested: sum(w) == 100%

# The tangency portfolio, in closed form. None of its weights is negative.
expect:
  objective: 0.19235320336
  tolerance: 1.0e-7
  optima: 1
