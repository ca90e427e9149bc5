"""Global optimization by Level Set Programming.

    import lspcli

    problem = lspcli.load("basin.yaml")
    result = lspcli.solve(problem, seed=1)
    print(result.status, result.best.objective, result.best.x)

The names in `__all__` are the whole public interface; the subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lspcli.evaluation import Problem
    from lspcli.model.errors import ProblemError
    from lspcli.model.result import Design, Result
    from lspcli.readers import load
    from lspcli.studies import solve

__version__ = "0.2.0"
__all__ = ["Design", "Problem", "ProblemError", "Result", "load", "solve"]

# Imported on first use, so that `lsp --help` does not wait for NumPy.
_HOMES = {
    "Design": "model.result",
    "Problem": "evaluation",
    "ProblemError": "model.errors",
    "Result": "model.result",
    "load": "readers",
    "solve": "studies",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lspcli' has no attribute {name!r}")
    return getattr(import_module(f"lspcli.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
