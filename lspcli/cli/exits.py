"""The exit codes. Scripts rely on them, so they never change."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    MISSED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    LIMIT = 4
    UNBOUNDED = 5
    FAILED = 6
    INTERRUPTED = 130


BY_STATUS = {
    "converged": Exit.OK,
    "infeasible": Exit.INFEASIBLE,
    "limit": Exit.LIMIT,
    "unbounded": Exit.UNBOUNDED,
    "failed": Exit.FAILED,
    "interrupted": Exit.INTERRUPTED,
}
