"""Keep YAML from taking expressions apart.

YAML cuts `[max(a, b) <= 1]` at the comma, and refuses `- x`, `[1, 2] @ x` and `x[1: 3]` as values.
Before it reads, each such sign is swapped for a stand-in that it sees as a letter. Every character
keeps its place, so YAML's positions hold for the user's own text.
"""

import re

from lspcli.language import ExpressionError, check_list
from lspcli.model.errors import ProblemError
from lspcli.readers.limits import MAX_DEPTH, MAX_ENTRIES
from lspcli.readers.source import Source

_SIGNS = "-*[]{},:|>@%`?&"
# Unicode sets these characters aside for a program's own use, and `decode` refuses them in a file.
_STAND_INS = "".join(chr(0xFDD0 + number) for number in range(len(_SIGNS)))
_HIDE, _SHOW = str.maketrans(_SIGNS, _STAND_INS), str.maketrans(_STAND_INS, _SIGNS)
_SPACES = re.compile("[\t\u00a0\u2000-\u200a\u202f\u205f\u3000\ufeff]")

_QUOTED = re.compile(r""""[^"\\]*(?:\\.[^"\\]*)*"|'[^']*(?:''[^']*)*'(?!')""", re.DOTALL)
_FILLER = re.compile(r"\s*(?:(?<!\S)#.*\s*)*")
# Between the items in brackets, YAML needs no space before a comment.
_GAP = re.compile(r"\s*(?:#.*\s*)*")
_BLANKS = re.compile(" *")
_DASH = re.compile(r"-(?: +|$)", re.MULTILINE)
_COLON = re.compile(r" *:(?: +|$)", re.MULTILINE)
_LINE_END = re.compile(r" *(?:(?<!\S)#.*)?$", re.MULTILINE)
_PROPERTIES = re.compile(r"(?:(?:&[\w-]+|!\S*)(?: +|$))*", re.MULTILINE)
_ALIAS = re.compile(r"\*[\w-]+")
_BLOCK_HEADER = re.compile(r"[|>][-+0-9]{0,2}")
_DOCUMENT_SIGN = re.compile(r"(?:---|\.\.\.)(?: +|$)|%[A-Z]+ .*", re.MULTILINE)
_IN_BLOCK = re.compile(r"[()\[\]\n]|:(?=\s|$)|(?<!\S)#")
_IN_FLOW = re.compile(r"[()\[\]{},?]|:|(?<!\S)#")
_LOOP = re.compile(r"\sfor\s+\w+\s+in\b")


def with_stand_ins(source: Source) -> str:
    return _Scanner(source).run()


def without_stand_ins(text: str) -> str:
    return text if text.isascii() else text.translate(_SHOW)


def too_deep(source: Source, at: int) -> ProblemError:
    return source.error(f"more than {MAX_DEPTH} levels of nesting", "Check the brackets and indents.", at)


def too_many(source: Source, at: int) -> ProblemError:
    message = f"the file passes the limit of {MAX_ENTRIES:,} values, with aliases written out"
    return source.error(message, "Keep long tables in a 'data' file.", at)


class _Scanner:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = _SPACES.sub(" ", source.text)
        self.out = list(self.text)
        self.indents = [""]
        self.pieces = 0

    def run(self) -> str:
        at, parent = 0, -1
        while (at := self.skip(_FILLER, at)) < len(self.text):
            at, parent = self.line(at, parent)
        return "".join(self.out)

    def skip(self, pattern: re.Pattern[str], at: int) -> int:
        match = pattern.match(self.text, at)
        return match.end() if match else at

    def hide(self, start: int, end: int) -> None:
        self.out[start:end] = "".join(self.out[start:end]).translate(_HIDE)

    def column(self, at: int) -> int:
        return at - self.text.rfind("\n", 0, at) - 1

    def line_end(self, at: int) -> int:
        end = self.text.find("\n", at)
        return len(self.text) if end < 0 else end

    def count(self, at: int) -> None:
        self.pieces += 1
        if self.pieces > 2 * MAX_ENTRIES:
            raise too_many(self.source, at)

    def line(self, at: int, parent: int) -> tuple[int, int]:
        """Scan a line and any that continue it. `parent` is the column of the last key or dash."""
        first = at - self.column(at)
        self.check_indent(first, at)
        if self.text.startswith("```", at):
            message = "this line is the fence of a Markdown block"
            raise self.source.error(message, "Remove it, and the closing one.", at, at + 3)
        if self.text.startswith("//", at):
            raise self.source.error("a comment cannot start with //", "Start it with #.", at, at + 2)
        if at == first and (sign := _DOCUMENT_SIGN.match(self.text, at)):
            at = sign.end()
        while dash := _DASH.match(self.text, at):
            self.count(at)
            parent, at = at - first, dash.end()
        if (after := self.key(at)) is not None:
            parent, at = at - first, after
        self.count(at)
        at = self.skip(_PROPERTIES, at)
        end = at if _LINE_END.match(self.text, at) else self.value(at, parent)
        return self.line_end(end), parent

    def check_indent(self, start: int, end: int) -> None:
        """As in Python, tabs are fine while the structure does not depend on their width."""
        indent = re.sub("[^\t]", " ", self.source.text[start:end])
        while len(self.indents[-1]) > len(indent) and self.indents[-1].startswith(indent):
            self.indents.pop()
        if not indent.startswith(self.indents[-1]):
            raise self.mixed(start, end)
        if indent != self.indents[-1]:
            self.indents.append(indent)

    def mixed(self, start: int, end: int) -> ProblemError:
        message = "this line and those above mix tabs and spaces, so its indent is unclear"
        return self.source.error(message, "Indent with spaces only.", start, end)

    def key(self, at: int) -> int | None:
        """Where the value starts, if a key starts here."""
        if quoted := _QUOTED.match(self.text, at):
            colon = _COLON.match(self.text, quoted.end())
            return colon.end() if colon else None
        if self.text[at : at + 1] in "[{":
            return None
        depth = 0
        for sign in _IN_BLOCK.finditer(self.text, at):
            self.count(at)
            if sign[0] in "\n#":
                break
            if sign[0] == ":" and depth <= 0:
                return self.skip(_BLANKS, sign.end())
            depth += (sign[0] in "([") - (sign[0] in ")]")
        return None

    def continued(self, at: int, parent: int) -> int | None:
        """Where a value goes on, if the next line that holds anything is indented past its key."""
        following = self.skip(_FILLER, at)
        if following == len(self.text) or not self.column(following) > parent >= 0:
            return None
        start, tabs = following - self.column(following), self.indents[-1][:parent].count("\t")
        if self.source.text.count("\t", start, following) < tabs:
            raise self.mixed(start, following)
        return following

    def value(self, at: int, parent: int) -> int:
        text = self.text
        if text[at] in "\"'":
            if quoted := _QUOTED.match(text, at):
                return quoted.end()
            raise self.source.error("this quote is never closed", f"Add the missing {text[at]}.", at)
        if (header := _BLOCK_HEADER.match(text, at)) and _LINE_END.match(text, header.end()):
            end = self.line_end(at)
            while (following := self.continued(end, parent)) is not None:
                end = self.line_end(following)
            return end
        if (alias := _ALIAS.match(text, at)) and _LINE_END.match(text, alias.end()):
            return alias.end()
        if text[at] not in "[{":
            self.hide(at, at + 1)
            return self.plain(at, parent)
        end = self.flow(at, 0)
        following = self.continued(end, parent)
        goes_on = not _LINE_END.match(text, end) or (following and text[following] in "+-−*×·/^@<>=≤≥")
        if not goes_on or text[at] == "{":
            return end
        self.hide(at, end)
        return self.plain(end, parent)

    def plain(self, at: int, parent: int) -> int:
        """Text without quotes. On its later lines a colon outside brackets is a misplaced key."""
        depth, first_line = 0, parent >= 0
        while sign := _IN_BLOCK.search(self.text, at):
            self.count(at)
            at = sign.end()
            if sign[0] in "\n#":
                following = self.continued(sign.start(), parent)
                if following is None:
                    return sign.start()
                self.blank_comments(sign.start(), following)
                at, first_line = following, False
            elif sign[0] != ":":
                depth += 1 if sign[0] in "([" else -1
            elif first_line or depth > 0:
                self.hide(sign.start(), at)
        return len(self.text)

    def blank_comments(self, start: int, end: int) -> None:
        """YAML would end the value at a comment."""
        self.out[start:end] = re.sub("[^\n]", " ", self.text[start:end])

    def flow(self, opening: int, depth: int) -> int:
        """The end of the list or mapping whose bracket is at `opening`."""
        if depth > MAX_DEPTH:
            raise too_deep(self.source, opening)
        text, commas, loop = self.text, [], False
        at = opening + 1
        while (at := self.skip(_GAP, at)) < len(text) and text[at] not in "]}":
            self.count(at)
            if text[at] in ",:":
                commas += [at] * (text[at] == ",")
                at += 1
            else:
                at, looped = self.item(at, depth)
                loop |= looped
        if at == len(text) or text[opening] + text[at] not in ("[]", "{}"):
            fix = f"Add the missing '{']' if text[opening] == '[' else '}'}'."
            raise self.source.error(f"'{text[opening]}' is never closed", fix, opening)
        if text[opening] == "[":
            if loop:
                self.hide(opening, at + 1)
            else:
                try:
                    check_list(text, opening, at, commas)
                except ExpressionError as error:
                    raise self.source.error(error.message, error.fix, error.start, error.end) from None
        return at + 1

    def item(self, at: int, depth: int) -> tuple[int, bool]:
        """The end of a key or value in brackets, and whether it is a loop."""
        text = self.text
        start = at = self.skip(_PROPERTIES, at)
        if at == len(text) or text[at] in ",]}#\n":
            return at, False
        if special := _QUOTED.match(text, at) or _ALIAS.match(text, at):
            return special.end(), False
        if text[at] in "[{":
            at = self.flow(at, depth + 1)
            following = self.skip(_FILLER, at)
            if text[following : following + 1] in (",:]}{[" if following > at else ",:]}{"):
                return at, False
            self.hide(start, at)
        else:
            self.hide(at, at + 1)
        inner = at
        closers: list[str] = []
        while sign := _IN_FLOW.search(text, at):
            self.count(at)
            char, at = sign[0], sign.end()
            if char == "#":
                at = self.skip(_FILLER, sign.start())
                self.blank_comments(sign.start(), at)
                continue
            if char in "([{":
                closers.append(")]}"["([{".index(char)])
            elif closers and char == closers[-1]:
                closers.pop()
            elif char in "]}" or (not closers and (char == "," or _COLON.match(text, sign.start()))):
                return sign.start(), self.is_loop(inner, sign.start())
            self.hide(sign.start(), at)
        return len(text), False

    def is_loop(self, start: int, end: int) -> bool:
        """Whether `for` stands outside all brackets, as in [x[i] for i in range(n)]."""
        text, at, depth = without_stand_ins("".join(self.out[start:end])), 0, 0
        for word in _LOOP.finditer(text):
            depth += sum(text.count(char, at, word.start()) for char in "([")
            depth -= sum(text.count(char, at, word.start()) for char in ")]")
            at = word.start()
            if depth == 0:
                return True
        return False
