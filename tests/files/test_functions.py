"""The user's functions, percentages, special functions and complex numbers, against NumPy and SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

MODEL = "variables: {x: [-9, 9], v: {bounds: [-9, 9], size: 4}}\nminimize: x + sum(v)\n"
X, V = 0.7, np.array([0.3, -1.25, 2.0, 4.125])
Z = X + 1j * V
LETS = "let:\n  z: x + 1j * v\n  peak(x, c): 1 / (1 + (x - c)^2)\n  pair(e): [peak(e, x), 2]\n"


def found(desk, text):
    return np.array(desk.let(f"{MODEL}{LETS}  r: {text}", "r", x=X, v=V))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("np.linalg.norm(v) * math.pi + np.abs(v - x).sum()", np.linalg.norm(V) * np.pi + abs(V - X).sum()),
        ("np.maximum(v, 0) + np.outer(v, np.array([1, 2])).max(axis=1)", V.clip(0) + np.maximum(V, 2 * V)),
        ("peak(v, 2)", 1 / (1 + (V - 2) ** 2)),
        ("sum(peak(x, v[i]) for i in range(4))", (1 / (1 + (X - V) ** 2)).sum()),
        ("pair(x) for x in [1]", [[1 / 1.09, 2]]),
        ("dot(v, v) + SUMPRODUCT(v, v, v)", V @ V + (V**3).sum()),
        ("concat(diff(v), diff(v, 2))", [*np.diff(V), *np.diff(V, 2)]),
        ("[std(v), var(v), std(v, ddof=1)]", [V.std(), V.var(), V.std(ddof=1)]),
        ("var(outer(v, v), axis=1)", np.outer(V, V).var(1)),
        ("clip(v, 0, x)", V.clip(0, X)),
        ("zeros(2, 4) + ones(4) + linspace(0, x, 4)", [1 + np.linspace(0, X, 4)] * 2),
        ("round(v, 1) + round(10 * v, -1)", V.round(1) + (10 * V).round(-1)),
        ("radians(v) + degrees(x)", np.radians(V) + np.degrees(X)),
        ("[1.1%, x% * 2, 1 / 8%, 7 % 4, (100%) + 12, 50%^2]", [0.011, 0.014, 12.5, 3, 13, 0.25]),
        ("gamma(v) + lgamma(v) + erfc(v)", special.gamma(V) + special.gammaln(V) + special.erfc(V)),
        ("normcdf(v, 1, 2) + norminv(x)", special.ndtr((V - 1) / 2) + special.ndtri(X)),
        ("besselj(2, v)", special.jv(2, V)),
        ("voigt(v, x, 2) + voigt(v, 0, x)", special.voigt_profile(V, X, 2) + X / np.pi / (V**2 + X**2)),
        ("lambertw(v)", np.where(V > 0, special.lambertw(V).real, np.nan)),
        ("lambertw(-0.1 * exp(x))", special.lambertw(-0.1 * np.exp(X)).real),
        ("lambertw(x * exp([1000, 0]))", special.wrightomega(np.log(X) + np.array([1000, 0]))),
        ("lambertw(1 * (exp(2000 * x) / 2))", special.wrightomega(1400 - np.log(2))),
        ("abs(z) + angle(z) * real(z) - imag(conj(z))", abs(Z) + np.angle(Z) * X + V),
        ("sum(where(i < 2, exp(-1 / i), 0) * x for i in range(3))", np.exp(-1) * X),
        ("sqrt(-x)", np.nan),
    ],
)
def test_a_real_value(desk, text, expected):
    assert_allclose(found(desk, text), expected, rtol=1e-13)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(2 - z) * z / (z + 3j) - 1 / z", (2 - Z) * Z / (Z + 3j) - 1 / Z),
        ("z^5 + z^-2 + z^0 + z^x + 2^z + z^z", Z**5 + Z**-2 + 1 + Z**X + 2**Z + Z**Z),
        ("sqrt(-z) + exp(z) + log(-z) + log10(z)", np.sqrt(-Z) + np.exp(Z) + np.log(-Z) + np.log10(Z)),
        ("tanh(z) + tanh(2000 * z)", np.tanh(Z) + 1),
        ("sin(z) + 2 * cos(z) + sinh(z) / cosh(z)", np.sin(Z) + 2 * np.cos(Z) + np.tanh(Z)),
        ("sqrt(-4 + 0j)", 2j),
        ("[sum(z), prod(z), z @ z, z[1], x]", [Z.sum(), Z.prod(), Z @ Z, Z[1], X]),
        ("sum(1 / z[i] if i else 1 for i in range(4))", 1 + (1 / Z[1:]).sum()),
        ("where(v > 0, z, 2)", np.where(V > 0, Z, 2)),
    ],
)
def test_a_complex_value(desk, text, expected):
    real, imag = found(desk, text)
    assert_allclose(real + 1j * imag, expected, rtol=1e-13)


@pytest.mark.parametrize(("keys", "power"), [("sigma: 1 / sqrt(w)", 2), ("weights: w, norm: 1", 1)])
def test_a_complex_fit(desk, keys, power):
    fit = f"fit: {{observed: [1, 2j, 3, 4], model: x + 1j * v, {keys}}}\nconstants: {{w: [1, 2, 3, 4]}}"
    expected = np.arange(1, 5) @ abs(np.array([1, 2j, 3, 4]) - Z) ** power
    assert desk.objective(MODEL.replace("minimize: x + sum(v)", fit), x=X, v=V) == pytest.approx(expected)


def test_a_percent_before_a_sign_stays_a_remainder_with_a_warning(desk):
    text = MODEL + "let: {r: 100% + 12, s: 7 % -4}"
    (warning,) = desk.read(text).warnings
    assert "(100%) + 12" in warning.fix
    assert desk.let(text, "r", x=0, v=0) == 4


def test_the_users_names_win(desk):
    text = MODEL + "let:\n  gamma: 3\n  axis: 1\n  std(a): 7\n  r: [gamma(gamma), max(0, axis=1), std(v)]"
    assert desk.let(text, "r", x=0, v=0) == [2, 1, 7]


@pytest.mark.parametrize(
    ("text", "mark", "words"),
    [
        ("f(a): f(a - 1)", "f", "calls itself"),
        ("f(a): g(a)\n  g(a): f(a)", "g(a)", "before it has a value"),
        ("f(a): a + b", "b", "unknown name"),
        ("f(a, a): a", "f(a, a)", "twice"),
        ("f(a): a[9]\n  r: f(v)", "9", "outside"),
        ("r: peak(1)", "peak(1)", "peak(x, c)"),
        ("r: peak(1, c=2)", "c=2", "by name"),
        ("r: peak + 1", "peak", "is a function"),
        ("r: max(z)", "max(z)", "abs("),
        ("r: floor(z)", "floor(z)", "real values"),
        ("r: sum(2j for j in v)", "2j", "2 * j"),
        ("r: np.max(v, 0)", "np.max", "axis=0"),
        ("r: NORM.S.INV(0.95)", "NORM.S.INV", "norminv(p)"),
        ("r: v.std()", "v.std", "ddof=1"),
        ("r: np.linalg.inv(v)", "inv", "make x a variable"),
        ("r: VAR(v)", "VAR", "ddof=1"),
        ("r: 1\nconstraints: z == 1", "z", "imag(a) == imag(b)"),
    ],
)
def test_a_fault_is_located(desk, text, mark, words):
    error = desk.refusal(f"{MODEL}{LETS}  {text}")
    at = error.location
    assert (at.text[at.column - 1 :][: at.width], words in str(error)) == (mark, True), str(error)


@pytest.mark.parametrize(("text", "warned"), [("v[v > 1]", True), ("v[x > 1]", False), ("v[[0, 1]]", False)])
def test_a_mask_is_not_silently_read_as_indices(desk, text, warned):
    warnings = desk.read(f"{MODEL}let:\n  r: {text}").warnings
    assert any("not as a mask" in each.message for each in warnings) == warned
