name: refrigeration-system
description: >-
  The cheapest industrial refrigeration plant. Several variables end on a lower bound close to zero.
  The cost is multiplied by 1000.
source: >-
  Problem RC16 of the CEC 2020 real-world suite, Kumar et al. (2020) (source recalled)

variables:
  x1: [0.001, 5]
  x2: [0.001, 5]
  x3: [0.001, 5]
  x4: [0.001, 5]
  x5: [0.001, 5]
  x6: [0.001, 5]
  x7: [0.001, 5]
  x8: [0.001, 5]
  x9: [0.001, 5]
  x10: [0.001, 5]
  x11: [0.001, 5]
  x12: [0.001, 5]
  x13: [0.001, 5]
  x14: [0.001, 5]

let:
  vessels: 63098.88*(x2*x4*x12 + x1*x3*x11) + 5441.5*(x2^2*x12 + x1^2*x11) + 115055.5*(x2^1.664*x6 +
    x1^1.664*x5) + 6172.27*(x2^2*x6 + x1^2*x5)
  insulation: 140.53*x1*x11 + 281.29*(x3*x11 + x1*x3 + x3^2) + 70.26*x1^2
  pumping: 14437*x8^1.8812*x12^0.3424*x10*x1^2*x7/(x14*x9) + 20470.2*x7^2.893*x11^0.316*x1^2

minimize: 1000 * (vessels + insulation + pumping)

constraints:
  - 1.524 / x7 <= 1
  - 1.524 / x8 <= 1
  - 0.07789*x1 - 2*x9/x7 <= 1
  - 7.05305*x1^2*x10 / (x9*x8*x2*x14) <= 1
  - 0.0833*x14 / x13 <= 1
  - 47.136*x2^0.333*x12/x10 - 1.333*x8*x13^2.1195 + 62.08*x13^2.1195*x8^0.2/(x12*x10) <= 1
  - 0.04771*x10*x8^1.8812*x12^0.3424 <= 1
  - 0.0488*x9*x7^1.893*x11^0.316 <= 1
  - 0.0099*x1 / x3 <= 1
  - 0.0193*x2 / x4 <= 1
  - 0.0298*x1 / x5 <= 1
  - 0.056*x2 / x6 <= 1
  - 2 / x9 <= 1
  - 2 / x10 <= 1
  - x12 / x11 <= 1

expect:
  objective: 32.21300089
  tolerance: 1.0e-4
  x:
    x1: 0.001
    x2: 0.001
    x3: 0.001
    x4: 0.001
    x5: 0.001
    x6: 0.001
    x7: 1.524
    x8: 1.524
    x9: 5
    x10: 2
    x11: 0.001
    x12: 0.001
    x13: 0.007293400781
    x14: 0.0875558317
