"""Open the pool that the user asked for."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from lspcli.model.errors import ProblemError
from lspcli.workers.pool import Pool

_MOST_WORKERS = 1024


@contextmanager
def open_pool(workers: int = 1, scheduler: str | None = None) -> Iterator[Pool]:
    """This process for one worker, else that many processes; or all the workers of a Dask `scheduler`."""
    if isinstance(workers, bool) or not isinstance(workers, int) or not 1 <= workers <= _MOST_WORKERS:
        raise ProblemError(
            f"'workers' cannot be {workers!r}", f"Give a whole number from 1 to {_MOST_WORKERS}."
        )
    pool = Pool()
    if scheduler is not None:
        from lspcli.workers.cluster import ClusterPool

        pool = ClusterPool(scheduler)
    elif workers > 1:
        from lspcli.workers.local import LocalPool

        pool = LocalPool(workers)
    with closing(pool):
        yield pool
