name: hanoi-network
description: >-
  The cheapest pipes, from six sizes, that keep 30 m of pressure in the planned trunk network of Hanoi:
  34 links in three loops, on level ground. Very few designs are feasible.
source: >-
  Fujiwara and Khang (1990), Water Resources Research 26(4), 539-549; best known cost under EPANET's
  constants, $6.081 million, from Reca and Martinez (2006), Water Resources Research 42, W05416 (source
  recalled)

variables:
  diameter: {choices: [12, 16, 20, 24, 30, 40], size: 34, unit: in}

analyses:
  net:
    pipes:
      units: {flow: m3/h, diameter: in}
      reservoirs: {1: 100}
      nodes: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17,
        18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32]
      demand: [890, 850, 130, 725, 1005, 1350, 550, 525, 525, 500, 560, 940, 615, 280, 310, 865,
        1345, 60, 1275, 930, 485, 1045, 820, 170, 900, 370, 290, 360, 360, 105, 805]
      links: [[1, 2], [2, 3], [3, 4], [4, 5], [5, 6], [6, 7], [7, 8], [8, 9], [9, 10], [10, 11],
        [11, 12], [12, 13], [10, 14], [14, 15], [15, 16], [17, 16], [17, 18], [18, 19], [19, 3], [3, 20],
        [20, 21], [21, 22], [20, 23], [23, 24], [24, 25], [26, 25], [27, 26], [16, 27], [23, 28], [28, 29],
        [29, 30], [30, 31], [32, 31], [25, 32]]
      length: [100, 1350, 900, 1150, 1450, 450, 850, 850, 800, 950,
        1200, 3500, 800, 500, 550, 2730, 1750, 800, 400, 2200,
        1500, 500, 2650, 1230, 1300, 850, 300, 750, 1500, 2000,
        1600, 150, 860, 950]
      roughness: 130
      diameter: diameter

minimize: sum(1.1 * diameter^1.5 * net.length)    # $

constraints:
  service_pressure: net.pressure >= 30

expect:
  objective: 6081127.536
  tolerance: 1e-4
  x:
    diameter: [40, 40, 40, 40, 40, 40, 40, 40, 40, 30, 24, 24, 20, 16, 12, 12, 16, 24, 20, 40,
      20, 12, 40, 30, 30, 20, 12, 12, 16, 12, 12, 16, 16, 24]
