name: maxquad
description: >-
  The largest of five convex quadratics in ten variables. Four of them meet at the optimum.
source: >-
  Lemaréchal and Mifflin (1978), MAXQUAD; also in Lukšan and Vlček (2000) (source recalled)

variables:
  x: {bounds: [-2, 2], size: 10}

let:
  pieces: >-
    [sum((i + 1) / 10 * abs(sin(k)) * x[i]^2 - exp((i + 1) / k) * sin((i + 1) * k) * x[i] for i in range(10))
    + sum(sum(exp((i + 1) / (j + 1)) * (2 * cos((i + 1) * (j + 1)) * sin(k) * x[i] * x[j]
    + abs(cos((i + 1) * (j + 1)) * sin(k)) * (x[i]^2 + x[j]^2)) for i in range(j)) for j in range(1, 10))
    for k in range(1, 6)]

minimize: max(pieces)

expect:
  objective: -0.8414083346
  tolerance: 1.0e-4
  x:
    x: [-0.1262565807222, -0.03437830256528, -0.006857198265811, 0.02636065829823, 0.06729492277021,
      -0.2783995006582, 0.07421866452546, 0.1385240476975, 0.08403122315519, 0.03858030984292]
