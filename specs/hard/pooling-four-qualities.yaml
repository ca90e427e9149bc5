name: pooling-four-qualities
description: >-
  Five feeds pass through two pools to four products, each with limits on four qualities. Making
  nothing is a broad local optimum.
source: >-
  Adhya, Tawarmalani and Sahinidis (1999), example 1, in terms of feed shares (source recalled)

constants:
  cost: [7, 3, 2, 10, 5]
  quality: [[1, 4, 4, 3, 1], [6, 1, 5.5, 3, 2.7], [4, 3, 3, 3, 4], [0.5, 2, 0.9, 1, 1.6]]
  price: [16, 25, 15, 10]
  demand: [10, 25, 30, 10]
  limit: [[3, 4, 1.5, 3], [3, 2.5, 5.5, 4], [3.25, 3.5, 3.9, 4], [0.75, 1.5, 0.8, 1.8]]

variables:
  share: {bounds: [0, 1], size: 5}
  first: {bounds: [0, demand]}
  second: {bounds: [0, demand]}

maximize: price @ (first + second) - cost[:2] @ share[:2] * sum(first) - cost[2:] @ share[2:] * sum(second)

constraints:
  - sum(share[:2]) == 1
  - sum(share[2:]) == 1
  - first + second <= demand
  - quality[0][:2] @ share[:2] * first + quality[0][2:] @ share[2:] * second <= limit[0] * (first + second)
  - quality[1][:2] @ share[:2] * first + quality[1][2:] @ share[2:] * second <= limit[1] * (first + second)
  - quality[2][:2] @ share[:2] * first + quality[2][2:] @ share[2:] * second <= limit[2] * (first + second)
  - quality[3][:2] @ share[:2] * first + quality[3][2:] @ share[2:] * second <= limit[3] * (first + second)

expect:
  objective: 549.8030502
  tolerance: 1.0e-4
  x:
    share: [0.2763866622287, 0.7236133377713, 0, 0.6389760469287, 0.3610239530713]
    first: [0, 19.20968671614, 0, 8.08665780339]
    second: [0, 5.790313283855, 0, 1.91334219661]
