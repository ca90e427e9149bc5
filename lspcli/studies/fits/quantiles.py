"""The quantile behind a confidence level. Importing SciPy's takes longer than a whole fit."""

import math
from statistics import NormalDist

import numpy as np

# With more degrees of freedom than this, Fisher's expansion is right to nine digits.
_MANY = 1000


def f_quantile(confidence: float, freedom: float) -> float:
    """Of F(1, freedom), the square of Student's t. With endless freedom it is that of chi-squared."""
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    if freedom > _MANY:
        first, second = (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96
        return (z + first / freedom + second / freedom**2) ** 2
    # In the angle whose tangent is t / sqrt(freedom), the density is a power of the cosine. Its integral is
    # concave, so Newton's steps from the normal quantile rise to the answer.
    angle, odd = math.atan(z / math.sqrt(freedom)), int(freedom) % 2
    height = 2 * math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(math.pi)
    powers = np.arange(odd, freedom - 1, 2)
    factors = np.cumprod(np.where(powers > 1, (powers - 1) / np.maximum(powers, 1), 1.0))
    for _ in range(100):
        series = math.sin(angle) * float(factors @ math.cos(angle) ** powers)
        share = 2 / math.pi * (angle + series) if odd else series
        step = (confidence - share) / (height * math.cos(angle) ** (freedom - 1))
        angle += step
        if step < 1e-13 * angle:
            break
    return freedom * math.tan(angle) ** 2
