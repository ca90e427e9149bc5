"""Random small models, judged again in 60 digits by code that shares nothing with the product."""

import math
import random
from dataclasses import dataclass, replace

import mpmath
import pytest

NAMES = ("x", "y", "z")
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Term:
    """factor * x^powers[0] * y^powers[1] * z^powers[2] * exp(rates @ (x, y, z))"""

    factor: float
    powers: tuple[int, ...] = (0, 0, 0)
    rates: tuple[float, ...] = (0, 0, 0)

    def __str__(self):
        powers = [f"{name}^{power}" for name, power in zip(NAMES, self.powers, strict=True) if power]
        growth = [f"exp({rate!r} * {name})" for name, rate in zip(NAMES, self.rates, strict=True) if rate]
        return " * ".join([f"({self.factor!r})", *powers, *growth])

    def value(self, point):
        parts = zip(map(mpmath.mpf, point), self.powers, self.rates, strict=True)
        return self.factor * mpmath.fprod(x**power * mpmath.exp(rate * x) for x, power, rate in parts)

    def sway(self, point, at):
        """x * d(term)/dx for one variable."""
        return self.value(point) * (self.powers[at] + self.rates[at] * mpmath.mpf(point[at]))


@dataclass(frozen=True)
class Row:
    terms: tuple[Term, ...]
    relation: str
    limit: float
    scale: float = 1.0

    def __str__(self):
        left = " + ".join(map(str, self.terms))
        return f"{self.scale!r} * ({left}) {self.relation} {self.scale!r} * ({self.limit!r})"

    def violation(self, point):
        with mpmath.workdps(60):
            values = [term.value(point) for term in self.terms]
            excess = mpmath.fsum(values) - self.limit
            breach = abs(excess) if self.relation == "==" else max(excess, 0)
            sways = [mpmath.fsum(term.sway(point, at) for term in self.terms) for at in range(len(NAMES))]
            return float(breach and breach / (sum(map(abs, values + sways)) + 1e-5 * abs(self.limit)))


@dataclass(frozen=True)
class Model:
    """`anchor` is within the bounds, and meets each constraint with no room to spare."""

    anchor: tuple[float, ...]
    tops: tuple[float, ...]
    costs: tuple[float, ...]
    rows: tuple[Row, ...]

    def __str__(self):
        variables = ", ".join(f"{name}: [0, {top!r}]" for name, top in zip(NAMES, self.tops, strict=True))
        objective = " + ".join(f"({cost!r}) * {name}" for name, cost in zip(NAMES, self.costs, strict=True))
        constraints = "".join(f"  - {row}\n" for row in self.rows)
        return f"variables: {{{variables}}}\nminimize: {objective}\nconstraints:\n{constraints}"

    def violation(self, point):
        return max(row.violation(point) for row in self.rows)


def random_term(rng):
    powers, rates = [0, 0, 0], [0.0, 0.0, 0.0]
    first, second = rng.sample(range(3), 2)
    kind = rng.choice(["exp", "power", "product"])
    if kind == "exp":
        rates[first] = round(rng.uniform(0.2, 5), 2)
    elif kind == "power":
        powers[first] = rng.randint(1, 6)
    else:
        powers[first], powers[second] = rng.randint(1, 2), 1
    return Term(rng.choice([1, 1, -1]) * round(10 ** rng.uniform(-2, 2), 3), tuple(powers), tuple(rates))


def random_model(rng):
    anchor, rows = tuple(rng.uniform(0.1, 0.9) for _ in NAMES), []
    for relation in ["<=", rng.choice(["<=", "<=", "=="])]:
        terms = tuple(random_term(rng) for _ in range(rng.randint(2, 3)))
        rows.append(Row(terms, relation, float(sum(term.value(anchor) for term in terms))))
    tops = tuple(10.0 ** rng.randint(0, 12) for _ in NAMES)
    return Model(anchor, tops, tuple(round(rng.uniform(-2, 1), 2) for _ in NAMES), tuple(rows))


@pytest.mark.parametrize("seed", range(20))
def test_every_design_reported_as_feasible_is_so(solve, seed):
    model = random_model(random.Random(seed))
    result = solve(str(model), seed=seed, max_evals=20_000)
    assert result.optima, f"no feasible design was found, though {model.anchor} is one\n{model}"
    for design in [result.best, *result.optima, *result.local_optima, *result.acceptance_set.points]:
        point = [design.x[name] for name in NAMES]
        assert all(0 <= value <= top for value, top in zip(point, model.tops, strict=True))
        assert model.violation(point) <= 1.001 * TOLERANCE, f"{point}\n{model}"
    if result.proof:
        known = math.fsum(cost * value for cost, value in zip(model.costs, model.anchor, strict=True))
        assert result.proof.bound <= known + 1e-6, model


@pytest.mark.parametrize("seed", range(20))
def test_wider_bounds_and_other_units_never_change_a_verdict(lsp, write, seed):
    rng = random.Random(1000 + seed)
    model = random_model(rng)
    wider = replace(model, tops=tuple(top * 10.0 ** rng.randint(1, 12) for top in model.tops))
    rescaled = replace(
        model, rows=tuple(replace(row, scale=10 ** rng.uniform(-12, 12)) for row in model.rows)
    )
    for nudge in (1e-12, 1e-7, 1e-5, 1e-1):
        point = [value * (1 + nudge * rng.uniform(-1, 1)) for value in model.anchor]
        flags = [f"--at={name}={value!r}" for name, value in zip(NAMES, point, strict=True)]
        verdicts = [
            lsp("check", write("p.yaml", str(each)), *flags, "--format", "json").json["feasible"]
            for each in (model, wider, rescaled)
        ]
        assert verdicts == [model.violation(point) <= TOLERANCE] * 3, f"{point}\n{model}"
