"""Where work runs: in this process, in others on this machine, or on a Dask cluster."""

from lspcli.workers.child import Child, Lost, TimedOut, how_ended
from lspcli.workers.opening import open_pool
from lspcli.workers.pool import Pool
from lspcli.workers.scip import Progress, Step, Task, advance, release
from lspcli.workers.serve import cleanup

__all__ = [
    "Child",
    "Lost",
    "Pool",
    "Progress",
    "Step",
    "Task",
    "TimedOut",
    "advance",
    "cleanup",
    "how_ended",
    "open_pool",
    "release",
]
