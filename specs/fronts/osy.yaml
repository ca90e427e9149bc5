name: osy
description: A front of five pieces, on each of which other constraints are active.
source: Osyczka and Kundu (1995)
variables: {a: [0, 10], b: [0, 10], c: [1, 5], d: [0, 6], p: [1, 5], q: [0, 10]}
minimize:
  f1: -(25 * (a - 2)^2 + (b - 2)^2 + (c - 1)^2 + (d - 4)^2 + (p - 1)^2)
  f2: a^2 + b^2 + c^2 + d^2 + p^2 + q^2
constraints:
  - 2 <= a + b <= 6
  - b - a <= 2
  - a - 3 * b <= 2
  - (c - 3)^2 + d <= 4
  - (p - 3)^2 + q >= 4
expect:
  objective: -274
