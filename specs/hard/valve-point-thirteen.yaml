name: valve-point-thirteen
description: >-
  Share 1800 MW among 13 generators whose costs ripple as their steam valves open. Every trough is a
  kink.
source: >-
  Sinha, Chakrabarti and Chattopadhyay (2003), the 13-unit system (source recalled)

constants:
  low: [0, 0, 0, 60, 60, 60, 60, 60, 60, 40, 40, 55, 55]
  high: [680, 360, 360, 180, 180, 180, 180, 180, 180, 120, 120, 120, 120]
  a: [0.00028, 0.00056, 0.00056, 0.00324, 0.00324, 0.00324, 0.00324, 0.00324, 0.00324, 0.00284, 0.00284,
    0.00284, 0.00284]
  b: [8.1, 8.1, 8.1, 7.74, 7.74, 7.74, 7.74, 7.74, 7.74, 8.6, 8.6, 8.6, 8.6]
  c: [550, 309, 307, 240, 240, 240, 240, 240, 240, 126, 126, 126, 126]
  height: [300, 200, 200, 150, 150, 150, 150, 150, 150, 100, 100, 100, 100]
  rate: [0.035, 0.042, 0.042, 0.063, 0.063, 0.063, 0.063, 0.063, 0.063, 0.084, 0.084, 0.084, 0.084]

variables:
  p: {bounds: [low, high], unit: MW}

minimize: sum(a * p^2 + b * p + c + abs(height * sin(rate * (low - p))))

constraints:
  demand: sum(p) == 1800

expect:
  objective: 17963.8292
  tolerance: 1.0e-4
  x:
    p: [628.31853, 149.59965, 222.74907, 109.86655, 109.86655, 109.86655, 109.86655, 109.86655, 60, 40, 40,
      55, 55]
