"""Text to a syntax tree.

The parser is our own because Python's reserves names that engineers use (`lambda`, `yield`), rewrites
others (`µ`), gives `^` the wrong precedence and overflows on long sums.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

MAX_NESTING = 50
MAX_TOKENS = 100_000
MAX_NAME = 200
KEYWORDS = frozenset({"and", "or", "not", "if", "else", "for"})
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FRACTIONS = "¼-¾⅐-⅞"
# Python counts raised digits and fractions as letters, and the dot of ẋ as none.
NAME = rf"[^\W\d{_RAISED}{_FRACTIONS}](?:[^\W{_RAISED}{_FRACTIONS}]|[\u0300-\u036f])*"
NUMBER = r"(?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
NUMBER_FIX = "Write numbers with a decimal point and no thousands separator: 1.5, 1000."
_SPELLINGS = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("×·⋅∙∗•", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys(("≤", "⩽", "≦", "=<"), "<="),
    **dict.fromkeys(("≥", "⩾", "≧", "=>"), ">="),
    **dict.fromkeys(("≠", "<>"), "!="),
    "^": "**",
    "=": "==",
}
_SIGNS = sorted([*_SPELLINGS, "**", "<=", ">=", "==", "!=", *"-+*/%@<>()[],:.√"], key=len, reverse=True)
_TOKEN = re.compile(
    r"(?P<label>(?<![\w)\]])(?:\"[^\"\n]+\"|'[^'\n]+'|“[^”\n]+”|‘[^’\n]+’))"
    rf"|(?P<imaginary>{NUMBER})j(?!\w)|(?P<number>{NUMBER})|(?P<name>{NAME})"
    rf"|(?P<sign>{'|'.join(map(re.escape, _SIGNS))})"
    rf"|(?P<raised>[⁺⁻]?[{_RAISED}]+)|(?P<fraction>[{_FRACTIONS}])|(?P<other>[^\s\u200b\u2060\ufeff])"
)
_SPACED = re.compile(r",[^\S\n]+[^\s#\]]")
_DIGITS_AFTER = re.compile(r",([0-9]+)")
_DIGITS_BEFORE = re.compile(r"(?<![\w.])[0-9]+(?:\.[0-9]{3})*$")
# A comment must take its whole line, or the numbers in it could be matched in very many ways.
_RUN_OF_NUMBERS = re.compile(rf"\s*([-+−]?{NUMBER}(?:\s+(?:#.*\n\s*)*[-+−]?{NUMBER})+)\s*")
_DATE = re.compile(r"\s*(\d{4}-\d\d-\d\d|\d\d?/\d\d?/(?:19|20)\d\d)\s*")
_LOWERED = str.maketrans(_RAISED + "⁺⁻−", "0123456789+--")
_RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
_ENDINGS = ("number", "imaginary", "name", "raised", ")", "]")
_OPERANDS = ("number", "imaginary", "label", "name", "(", "[")
MODULES = ("np", "numpy", "math", "np.linalg", "numpy.linalg", "scipy.special", "pyo")
# Not `std` or `var`, which pandas takes over n - 1.
_METHODS = ("sum", "prod", "mean", "min", "max", "cumsum", "dot", "clip", "round", "conj")
_SPREADSHEET_FIXES = {
    "log": "Write log10(x) for base 10, or ln(x) for the natural logarithm.",
    "besselj": "Write besselj(n, x), in small letters. A spreadsheet takes x first.",
    "var": "Write var(x, ddof=1) for a sample. Without 'ddof' it is taken over n.",
    "atan2": "Write arctan2(y, x). A spreadsheet takes x first.",
}
_DOTTED_FORMS = {
    **dict.fromkeys(("std", "stdev.s", "stdev.p"), "std(x, ddof=1) for a sample, or std(x) over n"),
    **dict.fromkeys(("var", "var.s", "var.p"), "var(x, ddof=1) for a sample, or var(x) over n"),
    **dict.fromkeys(("norm.inv", "norm.s.inv", "norm.ppf"), "norminv(p), or norminv(p, mean, sd)"),
    **dict.fromkeys(
        ("norm.dist", "norm.s.dist", "norm.cdf"), "normcdf(x, mean, sd) for the cumulative share"
    ),
}
_STRAY_FIXES = {
    "|": "Write an absolute value as abs(x), and a choice between conditions with 'or'.",
    "&": "Join conditions with 'and'.",
    "{": "Group with round brackets: (a + b). A sum over a set is sum(x[p] for p in plants).",
    ";": "Separate items with commas, and write numbers with a decimal point: max(1.5, x).",
    "°": "Angles are in radians. Write 30 degrees as radians(30).",
    "∞": "Infinity can only be a variable's bound, and stands alone there: x: [0, inf].",
    "#": "A comment needs a space before its #, and cannot stand inside quotes or under | or >.",
    **dict.fromkeys("'’\"“”‘", 'Quotes go round a label, as in x["York"]. Numbers and names hold none.'),
}


class ExpressionError(Exception):
    """A fault at characters `start` to `end` of an expression. Whoever knows the file locates it."""

    def __init__(self, message: str, fix: str, start: int, end: int) -> None:
        super().__init__(message)
        self.message, self.fix, self.start, self.end = message, fix, start, end


class UnknownName(ExpressionError):
    def __init__(self, name: str, start: int, end: int, fix: str = "") -> None:
        super().__init__(f"unknown name '{name}'", fix, start, end)
        self.name = name


@dataclass(frozen=True, slots=True)
class Tree:
    """A piece of an expression.

    | kind | parts | words |
    | number, imaginary, label, name | | its text |
    | doubtful | what it stands for | a warning and its fix |
    | chain, compare | operands | the operators between them |
    | unary, call | operands | the operator or function |
    | list, slice, index, if | items; start, stop, step; base, indices; then, condition, otherwise | |
    | field | base | the field |
    | generator, comprehension | body, then an iterable and a condition per loop | each loop's name |
    | blank | | (a part that was left out) |
    """

    kind: str
    start: int
    end: int
    parts: tuple["Tree", ...] = ()
    words: tuple[str, ...] = ()

    def error(self, message: str, fix: str) -> ExpressionError:
        return ExpressionError(message, fix, self.start, self.end)

    def names(self) -> Iterator[str]:
        if self.kind == "name":
            yield self.words[0]
        for part in self.parts:
            yield from part.names()


def spellings(name: str) -> tuple[str, ...]:
    """Pasted text holds look-alikes: an italic 𝑥 for x, and two different letters mu."""
    if name.isascii():
        return (name,)
    plain = unicodedata.normalize("NFKC", name)
    return name, plain, plain.replace("μ", "µ")


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def parse(text: str) -> Tree:
    if date := _DATE.fullmatch(text):
        fix = "Give a number, such as days from the start. For arithmetic, put spaces round the signs."
        raise ExpressionError("a date is not a number", fix, *date.span(1))
    parser = _Parser(text)
    tree = parser.expression()
    if parser.next.kind == "for":
        tree = parser.loops(tree, "comprehension")
    if parser.next.kind != "end":
        raise parser.unexpected("an operator")
    return tree


def _doubtful_comma(text: str, commas: Sequence[int]) -> tuple[int, int] | None:
    """Where one of a list's commas may belong to a number, as in [1,5, 2,5] or [0,1,000].

    A list that is written without any spaces, such as [1,5], is taken at its word.
    """
    spaced = any(_SPACED.match(text, at) for at in commas)
    for at in commas:
        if (after := _DIGITS_AFTER.match(text, at)) and text[at - 1].isdigit():
            before = _DIGITS_BEFORE.search(text[max(0, at - 30) : at])
            if before and (spaced or (after[1][0] == "0" and len(after[1]) > 1)):
                return at - len(before[0]), after.end()
    return None


def check_list(text: str, start: int, end: int, commas: Sequence[int]) -> None:
    """Refuse a list whose numbers may be meant otherwise. Its brackets are at `start` and `end`."""
    if span := _doubtful_comma(text, commas):
        fix = NUMBER_FIX + " If these are two items, put a space after the comma."
        raise ExpressionError(f"'{text[slice(*span)]}' may be one number or two", fix, *span)
    for before, after in pairwise([start, *commas, end]):
        if run := _RUN_OF_NUMBERS.fullmatch(text, before + 1, after):
            fix = "Put commas between items. For a subtraction, put a space after the sign too."
            raise ExpressionError("a comma may be missing between these numbers", fix, *run.span(1))


def _tokens(text: str) -> list[_Token]:
    tokens: list[_Token] = []
    for match in _TOKEN.finditer(text):
        kind, word, (start, end) = str(match.lastgroup), match[0], match.span()
        if kind == "other":
            fix = _STRAY_FIXES.get(word, "Expressions hold numbers, names, operators and brackets only.")
            raise ExpressionError(f"unexpected character {word!r}", fix, start, end)
        if len(word) > MAX_NAME:
            raise ExpressionError(f"a word longer than {MAX_NAME} characters", "Shorten it.", start, end)
        if len(tokens) == MAX_TOKENS:
            message = f"more than {MAX_TOKENS:,} names, numbers and signs"
            raise ExpressionError(message, "Write it with vectors, as in sum(w * x).", start, end)
        if kind == "label":
            word = " ".join(word[1:-1].split())
        elif kind == "imaginary":
            word = word[:-1].translate(_LOWERED)
        elif kind == "sign" or word in KEYWORDS:
            kind = _SPELLINGS.get(word, word)
        elif kind == "fraction":
            kind, word = "number", repr(unicodedata.numeric(word))
        elif kind != "name":
            word = word.translate(_LOWERED)
        tokens.append(_Token(kind, word, start, end))
    end = len(text.rstrip())
    return [*tokens, _Token("end", "", max(end - 1, 0), end)]


class _Parser:
    """Recursive descent, with Python's precedence. Runs of one precedence are read in a loop."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, _tokens(text)
        self.at = 0
        self.depth = 0
        self.spreadsheet = self.next.text == "=" and self.skip("==")

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    def take(self) -> _Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def skip(self, kind: str) -> bool:
        found = self.next.kind == kind
        self.at += found
        return found

    def tree(self, kind: str, start: int, parts: list[Tree], *words: str) -> Tree:
        return Tree(kind, start, self.tokens[self.at - 1].end, tuple(parts), words)

    def blank(self) -> Tree:
        return Tree("blank", self.next.start, self.next.start)

    def unexpected(self, wanted: str) -> ExpressionError:
        token, before = self.next, self.tokens[self.at - 1]
        message, fix = f"expected {wanted}, not '{token.text}'", "Check the operators and brackets here."
        if token.kind == "end":
            message, fix = "the expression ends too early", f"Add {wanted}."
        elif token.kind == "number" and before.kind == "number":
            message, fix = f"two numbers in a row: '{self.text[before.start : token.end]}'", NUMBER_FIX
        elif token.kind == "name" and token.text in ("forall", "each", "over", "where"):
            fix = "Write a loop as: x[p] <= 1 for p in plants if size[p] > 0"
        elif token.kind in ("number", "name", "(", "√") and before.kind in _ENDINGS:
            message = f"missing operator between '{before.text}' and '{token.text}'"
            left = self.text[before.start : before.end]
            fix = f"For a product, write {left} * {token.text}{'...)' if token.kind == '(' else ''}"
            if before.kind == "number" and token.kind == "name" and before.end < token.start:
                fix += "\nIf it is a unit, leave it out."
            elif before.kind == "number" and token.text == "i":
                fix += f"\nFor an imaginary number, write {left}j."
            elif before.kind == token.kind == "name":
                fix += f'\nA label with a space needs quotes: "{left} {token.text}".' * (self.depth > 0)
        elif token.kind == "," and self.tokens[self.at + 1].kind == "for":
            fix = "Remove this comma."
        elif token.kind == "," and any(each.kind == "for" for each in self.tokens[: self.at]):
            fix = (
                "A loop must end its brackets. List constraints with loops one to a line, each after a dash."
            )
        elif token.kind == "for" and wanted == "'else'":
            fix = "To skip passes, put the 'if' last: sum(x[i] for i in range(n) if w[i] > 0)."
        elif token.kind == "," and before.kind == "number":
            fix = NUMBER_FIX + " A list goes in square brackets: [1, 5]."
        elif token.kind == "for":
            fix = (
                "A loop follows what it repeats: x[i] <= 1 for i in range(n), or sum(x[i] for i in range(n))."
            )
        elif token.kind in (")", "]") and self.depth == 0:
            message, fix = f"'{token.text}' closes nothing", "Remove it, or add the opening bracket."
        return ExpressionError(message, fix, token.start, token.end)

    def close(self, opening: _Token) -> None:
        closing = ")" if opening.kind == "(" else "]"
        if self.next.kind == "end":
            fix = f"Add the missing '{closing}'."
            raise ExpressionError(f"'{opening.text}' is never closed", fix, opening.start, opening.end)
        if not self.skip(closing):
            raise self.unexpected(f"'{closing}'")

    def nested(self, read: Callable[[], Tree]) -> Tree:
        self.depth += 1
        if self.depth > MAX_NESTING:
            message = f"more than {MAX_NESTING} levels of nesting"
            raise ExpressionError(message, "Name the inner parts under 'let'.", *self.next[2:])
        tree = read()
        self.depth -= 1
        return tree

    def expression(self) -> Tree:
        then = self.run(0)
        if not self.skip("if"):
            return then
        condition = self.run(0)
        if not self.skip("else"):
            raise self.unexpected("'else'")
        return self.tree("if", then.start, [then, condition, self.nested(self.expression)])

    def run(self, rank: int) -> Tree:
        """Operands joined by the operators of one rank, from `or` (0) to products (4)."""
        operators = (("or",), ("and",), _RELATIONS, ("+", "-"), ("*", "/", "%", "@"))[rank]
        start = self.next.start
        if rank == 2 and self.skip("not"):
            return self.tree("unary", start, [self.nested(lambda: self.run(2))], "not")
        parts, words = [self.signed() if rank == 4 else self.run(rank + 1)], []
        while word := self.take().kind if self.next.kind in operators else rank == 2 and self.membership():
            words.append(word)
            operand = self.divisor if word == "%" else self.signed
            parts.append(operand() if rank == 4 else self.run(rank + 1))
        if not words:
            return parts[0]
        return self.tree("compare" if rank == 2 else "chain", start, parts, *words)

    def membership(self) -> str:
        for words in (["in"], ["not", "in"]):
            tokens = self.tokens[self.at : self.at + len(words)]
            if [token.text for token in tokens if token.kind != "label"] == words:
                self.at += len(words)
                return " ".join(words)
        return ""

    def divisor(self) -> Tree:
        """What follows the `%` of a remainder, which in `100% + 12` was hardly meant as one."""
        before, percent, sign = self.tokens[self.at - 2 : self.at + 1]
        tree = self.signed()
        spaced = self.text[sign.end : sign.end + 1].isspace()
        if sign.kind not in ("+", "-") or not (spaced or (before.end == percent.start < sign.start - 1)):
            return tree
        left, right = (self.text[each.start : each.end] for each in (before, tree))
        left = left if before.kind in ("number", "name") else "..."
        fix = f"For a percentage, write ({left}%) {right}. For a remainder, write {left} % ({right})."
        return Tree("doubtful", before.start, tree.end, (tree,), ("'%' is read as a remainder", fix))

    def percentage(self, base: Tree, start: int) -> Tree:
        if self.next.kind != "%" or self.tokens[self.at + 1].kind in (*_OPERANDS, "+", "-", "√"):
            return base
        self.take()
        if base.kind == "number" and float(base.words[0]):
            return self.tree("number", start, [], str(Decimal(base.words[0]).scaleb(-2)))
        return self.tree("chain", start, [base, self.tree("number", start, [], "100")], "/")

    def signed(self) -> Tree:
        start = self.next.start
        if self.next.kind in ("+", "-"):
            sign = self.take().kind
            read = self.unpowered if sign == "-" else self.signed
            return self.tree("unary", start, [self.nested(read)], sign)
        if self.skip("√"):
            return self.tree("call", start, [self.nested(self.signed)], "sqrt")
        base = self.percentage(self.trailers(self.atom(), start), start)
        if self.next.kind == "raised":
            token = self.take()
            return self.tree("chain", start, [base, self.tree("number", token.start, [], token.text)], "**")
        if self.skip("**"):
            return self.tree("chain", start, [base, self.nested(self.unpowered)], "**")
        return base

    def unpowered(self) -> Tree:
        """What follows a minus sign or a `^`, where a spreadsheet groups a power the other way."""
        start = self.next.start
        tree = self.signed()
        if self.spreadsheet and tree.words == ("**",) and tree.start == start:
            fix = "Add brackets: -(a^b) or (-a)^b; a^(b^c) or (a^b)^c."
            raise tree.error("a spreadsheet groups this power differently from mathematics", fix)
        return tree

    def trailers(self, base: Tree, start: int) -> Tree:
        for _ in range(MAX_NESTING):
            if self.next.kind == "[":
                opening = self.take()
                indices = [self.nested(self.subscript)]
                while self.skip(","):
                    indices.append(self.nested(self.subscript))
                self.close(opening)
                base = self.tree("index", start, [base, *indices])
            elif self.skip("."):
                if self.next.kind != "name":
                    raise self.unexpected("a column name")
                base = self.tree("field", start, [base], self.take().text)
                if self.next.kind == "(":
                    base = self.method(base)
            else:
                break
        return base

    def method(self, field: Tree) -> Tree:
        """`np.exp(x)` and `x.sum()`, as calls of those functions."""
        (name,), (owner,) = field.words, field.parts
        of_module = self.text[owner.start : owner.end] in MODULES
        if not of_module and name not in _METHODS:
            written = self.text[field.start : field.end].lower()
            fix = (
                "Call a function by its name alone, as in trace(A). For a product, put * before the bracket."
            )
            if form := _DOTTED_FORMS.get(written) or _DOTTED_FORMS.get(name):
                fix = f"Write {form}."
            raise field.error(f"a function cannot follow a dot: '.{name}'", fix)
        parts = [owner] * (not of_module) + self.items(self.take(), listing=False)
        if name in ("min", "max") and any(part.words != ("==",) for part in parts[1:]):
            fix = f"Write {name}(A, axis=0) for an axis, or {name}(a, b) to compare two values."
            raise field.error(f"NumPy's {name}() takes an axis here, and not a second value", fix)
        if name in ("array", "asarray") and len(parts) == 1:
            return parts[0]
        return self.tree("call", field.end - len(name) if of_module else field.start, parts, name)

    def subscript(self) -> Tree:
        start = self.next.start
        parts = [self.blank() if self.next.kind == ":" else self.expression()]
        while len(parts) < 3 and self.skip(":"):
            parts.append(self.blank() if self.next.kind in (":", ",", "]") else self.expression())
        return parts[0] if len(parts) == 1 else self.tree("slice", start, [*parts, self.blank()][:3])

    def atom(self) -> Tree:
        if self.next.kind not in _OPERANDS:
            raise self.unexpected("a number, a name or a bracket")
        token = self.take()
        if token.kind == "label":
            return self.tree("label", token.start, [], token.text)
        if token.kind in ("number", "imaginary"):
            tree = self.tree(token.kind, token.start, [], token.text)
            if not math.isfinite(float(token.text)):
                raise tree.error(f"{token.text} is too large a number", "Numbers go up to about 1.8e308.")
            return tree
        if token.kind == "name":
            if self.next.kind != "(":
                return self.tree("name", token.start, [], token.text)
            self.check_meaning(token)
            listing = token.text.lower() in ("min", "max", "concat")
            return self.tree("call", token.start, self.items(self.take(), listing), token.text)
        if token.kind == "(":
            inner = self.nested(self.expression)
            if self.next.kind == "for":
                inner = self.loops(inner, "comprehension")
            self.close(token)
            return inner
        items = self.items(token, listing=True)
        if len(items) == 1 and items[0].kind == "generator":
            return self.tree("comprehension", token.start, list(items[0].parts), *items[0].words)
        return self.tree("list", token.start, items)

    def check_meaning(self, function: _Token) -> None:
        fix = _SPREADSHEET_FIXES.get(function.text.lower())
        if fix and (self.spreadsheet or function.text.isupper()):
            message = f"{function.text}() means something else in a spreadsheet"
            raise ExpressionError(message, fix, function.start, function.end)

    def items(self, opening: _Token, listing: bool) -> list[Tree]:
        """What stands between two brackets: items with commas, or one loop.

        A `listing` takes any number of items, so their count would not betray a decimal comma.
        """
        items: list[Tree] = []
        commas = []
        while self.next.kind not in (")", "]", "end"):
            items.append(self.nested(self.expression))
            if len(items) == 1 and self.next.kind == "for":
                items = [self.loops(items[0], "generator")]
                break
            if not self.skip(","):
                break
            commas.append(self.tokens[self.at - 1].start)
        self.close(opening)
        if listing:
            check_list(self.text, opening.start, self.tokens[self.at - 1].start, commas)
        return items

    def loops(self, body: Tree, kind: str) -> Tree:
        parts = [body]
        names: list[str] = []
        while len(names) < MAX_NESTING and (self.skip("for") or self.further_loop()):
            if self.next.kind == "(" or (self.next.kind == "name" and self.tokens[self.at + 1].kind == ","):
                fix = "Give each its own loop: for i in rows for j in columns"
                raise ExpressionError("a loop has one name", fix, *self.next[2:])
            if self.next.kind != "name":
                raise self.unexpected("the loop's name")
            names.append(self.take().text)
            if self.next.text != "in":
                raise ExpressionError("expected 'in'", "Write a loop as: for i in range(n)", *self.next[2:])
            self.take()
            parts.append(self.nested(lambda: self.run(0)))
            parts.append(self.nested(lambda: self.run(0)) if self.skip("if") else self.blank())
        return self.tree(kind, body.start, parts, *names)

    def further_loop(self) -> bool:
        """As in `for p in plants, t in towns`."""
        return [token.text for token in self.tokens[self.at + 2 : self.at + 3]] == ["in"] and self.skip(",")
