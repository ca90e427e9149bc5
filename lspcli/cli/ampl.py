"""`lsp STUB -AMPL`: the command line by which AMPL, Pyomo and JuMP call a solver."""

import os
import re
from collections.abc import Sequence

from lspcli.cli.exits import Exit
from lspcli.cli.files import check_outputs, write_file
from lspcli.cli.flags import accept
from lspcli.cli.workers import chosen_pool
from lspcli.model.errors import ProblemError, suggest
from lspcli.model.options import RULES, settle_options

_OPTION = re.compile(r"""([^\s=]+)\s*(?:=\s*)?("[^"]*"|'[^']*'|\S*)""")
_SYNONYMS = {"timelimit": "max_time", "time_limit": "max_time", "timelim": "max_time"}
_SWITCHES = {"1": "on", "true": "on", "yes": "on", "0": "off", "false": "off", "no": "off"}
_OWN = ("outlev", "wantsol", "workers")


def answer(arguments: Sequence[str]) -> int:
    """Solve STUB.nl. The outcome goes in STUB.sol, since callers take any exit but 0 for a crash."""
    from lspcli.readers import read
    from lspcli.studies import study
    from lspcli.views import solution_file

    words = [word for word in arguments if word != "-AMPL"]
    if not words:
        raise ProblemError("-AMPL needs a model", "For example: lsp model.nl -AMPL max_time=60")
    stub = words[0][:-3] if words[0].lower().endswith(".nl") else words[0]
    texts = _options(os.environ.get("lsp_options", "")) | _options(" ".join(words[1:]))  # noqa: SIM112
    flags = {name: accept(name, text, RULES[name]) for name, text in texts.items() if name in RULES}
    options = settle_options(flags)
    document = read(stub + ".nl" if stub == words[0] else words[0])
    problem = document.problem
    assert document.nl
    check_outputs([stub + ".sol"], problem.inputs)
    for warning in document.warnings:
        print(warning)
    with chosen_pool(texts.get("workers"), None) as pool:
        result = study(problem, options, pool=pool).result
    message, text = solution_file(document.nl, result, options.feasibility)
    write_file(stub + ".sol", text)
    if texts.get("outlev", "0") != "0":
        from lspcli.views import render, solve_summary

        message = render(solve_summary(problem, result, options.feasibility))
    print(message, end="")
    return Exit.OK


def _options(text: str) -> dict[str, str]:
    """`name=value` or `name value`, with spaces between them."""
    found = {}
    for written, value in _OPTION.findall(text):
        name = written.lstrip("-").lower().replace("-", "_")
        name, value = _SYNONYMS.get(name, name), value.strip("\"'")
        if name not in RULES and name not in _OWN:
            raise ProblemError(f"unknown option '{written}'", suggest(name, [*RULES, *_OWN], "options"))
        if not value:
            raise ProblemError(f"the option '{written}' has no value", f"Write {written}=VALUE.")
        switch = name in RULES and "on" in RULES[name].words
        found[name] = _SWITCHES.get(value.lower(), value) if switch else value
    return found
