"""Calls of built-in functions, and of the user's own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from lspcli.language.functions import FUNCTIONS, Builtin, lambert
from lspcli.language.loops import EMPTY
from lspcli.language.syntax import MODULES, ExpressionError, Tree, UnknownName
from lspcli.language.values import Definition, Unroll, Value
from lspcli.model.errors import suggest

if TYPE_CHECKING:
    from lspcli.language.builder import Builder

_ALONG_LOOPS = ("sum", "prod", "min", "max", "mean")
# Other tools' names for the same function.
_SYNONYMS = {"if": "where", "average": "mean", "product": "prod", "gammaln": "lgamma", "mmult": "dot"}
_SYNONYMS |= {"maximum": "max", "minimum": "min", "normsdist": "normcdf", "normsinv": "norminv"}
_SYNONYMS |= {"quicksum": "sum", "card": "len"}
_FIXES = {
    "mod": "Write a % b.",
    "and": "Write a and b.",
    "stdev": "Write std(x, ddof=1) for a sample, or std(x) over n.",
    "sumsq": "Write sum(x^2).",
    "int": "Write floor(x), or give the variable 'type: integer'.",
    "arange": "Write range(start, stop), or linspace(first, last, count).",
    "array": "A list in square brackets is already a vector.",
    "eye": "Write diag(ones(n)).",
    "enumerate": "Count instead: for i in range(len(x)).",
    "zip": "Count instead, as in a[i] * b[i] for i in range(len(a)); or use whole vectors: a * b.",
    "all": "Write min(...) of the conditions, which are 0 or 1.",
    "any": "Write max(...) of the conditions, which are 0 or 1.",
    "inv": "To solve A @ x == b, make x a variable and that a constraint.",
}


def call(builder: "Builder", tree: Tree) -> Value:
    written = tree.words[0]
    if own := builder.function(written):
        return _own(builder, own, tree)
    name, function = _builtin(builder, tree)
    parts, options = _arguments(builder, tree, function)
    if not function.least <= len(parts) <= (function.most or len(parts)):
        fix = f"Write {name}({function.usage})."
        if any(part.words == ("in",) for part in parts):
            fix = f"The loop follows what it repeats: {name}(x[p] for p in plants)."
        elif len(parts) > 1 and function.usage == "vector":
            fix += " For other norms, write sum(abs(v)) or max(abs(v))." * (name == "norm")
            fix += f" Put several values in a list: {name}([a, b]). Join vectors with concat(a, b)."
            fix += f" For one axis: {name}(A, axis=0)." * bool(function.keywords)
        raise tree.error(f"{written}() cannot take {_counted(parts)}", fix)
    if name == "where":
        return builder.choose(builder.full(parts[0]), *parts[1:])
    if name in _ALONG_LOOPS and parts[0].kind == "generator":
        return builder.loops.reduced(name, parts[0])
    if name == "lambertw" and (found := _exponential(builder, parts[0])):
        return lambert(builder.algebra, *found)
    args = [builder.build(part) if name in EMPTY else builder.full(part) for part in parts]
    if name in EMPTY and args[0].node.size == 0:
        return builder.algebra.constant(EMPTY[name])
    if not function.elementwise and any(arg.each for arg in args):
        raise Unroll
    return function.build(
        builder.algebra, *args, **{key: builder.full(part) for key, part in options.items()}
    )


def _counted(parts: tuple[Tree, ...]) -> str:
    return f"{len(parts)} argument{'s' * (len(parts) != 1)}"


def _builtin(builder: "Builder", tree: Tree) -> tuple[str, Builtin]:
    written = tree.words[0]
    name = _SYNONYMS.get(written.lower(), written.lower())
    if name in FUNCTIONS and not (name == "pi" and tree.parts):
        return name, FUNCTIONS[name]
    own = [key for key, bound in builder.names.items() if isinstance(bound, Definition)]
    fix = _FIXES.get(name) or suggest(name, [*own, *FUNCTIONS], "functions")
    if (bound := builder.find(written)) is not None:
        if callable(bound):
            bound()  # It says so if the name comes too early, or if its definition has failed.
        fix = f"For a product write {written} * (...), and for an element {written}[...]."
    raise ExpressionError(f"unknown function '{written}'", fix, tree.start, tree.start + len(written))


def _arguments(builder: "Builder", tree: Tree, function: Builtin) -> tuple[tuple[Tree, ...], dict[str, Tree]]:
    """`axis=0` is parsed as a comparison, which it stays in `max(x, axis=0)` if `axis` is the user's name."""
    parts, options = tree.parts, dict[str, Tree]()
    while len(parts) > 1 and parts[-1].words == ("==",) and parts[-1].parts[0].kind == "name":
        key = parts[-1].parts[0].words[0]
        if key not in function.keywords or key in options or (function.most is None and builder.knows(key)):
            break
        parts, options[key] = parts[:-1], parts[-1].parts[1]
    return parts, options


def _exponential(builder: "Builder", tree: Tree) -> tuple[Value, Value] | None:
    """`c` and `z`, if `tree` is `c * exp(z)`. A constant `exp(z)` would overflow as soon as it was built."""
    product = tree.kind == "chain" and set(tree.words) <= {"*", "/"}
    factors, signs = (list(tree.parts), ("*", *tree.words)) if product else ([tree], ("*",))
    for at, (sign, factor) in enumerate(zip(signs, factors, strict=True)):
        is_exp = factor.kind == "call" and factor.words[0].lower() == "exp" and len(factor.parts) == 1
        if is_exp and sign == "*" and not builder.function(factor.words[0]):
            factors[at] = Tree("number", factor.start, factor.end, (), ("1",))
            rest = replace(tree, parts=tuple(factors)) if product else factors[0]
            return builder.full(rest), builder.full(factor.parts[0])
    return None


def _own(builder: "Builder", function: Definition, tree: Tree) -> Value:
    name = tree.words[0]
    if len(tree.parts) != len(function.parameters):
        fix = f"Write {name}({', '.join(function.parameters)})."
        raise tree.error(f"{name}() cannot take {_counted(tree.parts)}", fix)
    for part in tree.parts:
        if part.words == ("==",) and "".join(part.parts[0].words) in function.parameters:
            fix = "Give the values alone, in their order. For a condition, write where(a == b, 1, 0)."
            raise part.error(f"the arguments of {name}() cannot be given by name", fix)
    args = dict(zip(function.parameters, map(builder.full, tree.parts), strict=True))
    with function.locating(), builder.knowing(args, alone=True):
        return builder.full(function.body)


def check_definition(builder: "Builder", name: str, function: Definition) -> None:
    """Refuse a body that uses what is not yet defined. So no function can come to call itself."""
    for tree, local in _uses(function.body, frozenset(function.parameters)):
        word = tree.words[0]
        if tree.kind == "call" and word == name:
            fix = "Use a loop, or a 'recurrence' under 'analyses'."
            raise ExpressionError(f"'{name}' calls itself", fix, tree.start, tree.start + len(name))
        if tree.kind == "call" and not builder.function(word):
            _builtin(builder, tree)
        elif tree.kind == "name" and word not in (*local, *MODULES) and builder.find(word) is None:
            raise UnknownName(word, tree.start, tree.end)


def _uses(tree: Tree, local: frozenset[str]) -> Iterator[tuple[Tree, frozenset[str]]]:
    """Calls and names, but not the names that may be labels or keywords."""
    if tree.kind in ("call", "name"):
        yield tree, local
    if tree.kind in ("generator", "comprehension"):
        local |= set(tree.words)
    for at, part in enumerate(tree.parts):
        label = tree.kind == "index" and part.kind == "name"
        if not at or not (label or (tree.kind == "call" and part.words == ("==",))):
            yield from _uses(part, local)
