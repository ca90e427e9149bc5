"""Wait for calls that run elsewhere, but not past a deadline."""

import queue
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future

from lspcli.model.stops import Limit
from lspcli.workers.pool import Result

# How often a wait looks up, to see whether anyone is still working.
_PAUSE = 0.5


def as_finished(
    futures: Sequence[Future[Result]], deadline: float, watch: Callable[[], None] = lambda: None
) -> Iterator[tuple[int, Result]]:
    """Each future's position and result. `watch` is called while nothing happens, and may raise."""
    finished: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()
    waiting = {future: position for position, future in enumerate(futures)}
    for future in futures:
        future.add_done_callback(finished.put)
    while waiting:
        try:
            future = finished.get(timeout=min(_PAUSE, max(deadline - time.perf_counter(), 0)))
        except queue.Empty:
            if time.perf_counter() >= deadline:
                raise Limit("max_time") from None
            watch()
        else:
            yield waiting.pop(future), future.result()
