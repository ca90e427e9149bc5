name: choice-of-reactor
description: >-
  Make 10 units of product in one of two reactors. The one not chosen has its feed and volume forced
  to zero, where its balance is degenerate.
source: >-
  Kocis and Grossmann (1989); after problem RC11 of the CEC 2020 real-world suite, Kumar et al. (2020)
  (source recalled)

variables:
  feed: {bounds: [0, 20], size: 2}
  volume: {bounds: [0, 10], size: 2}
  product: {bounds: [0, 40], size: 2}
  y: {type: binary, size: 2}

minimize: "[7.5, 5.5] @ y + [7, 6] @ volume + 5 * sum(feed)"

constraints:
  - sum(y) == 1
  - product == [0.9, 0.8] * (1 - exp(-[0.5, 0.4] * volume)) * feed
  - sum(product) == 10
  - product @ y == 10
  - volume <= 10 * y
  - feed <= 20 * y

expect:
  objective: 99.23963515
  tolerance: 1.0e-4
  x:
    feed: [13.42772409507, 0]
    volume: [3.514430667346, 0]
    product: [10, 0]
    y: [1, 0]
