"""Put a question to SCIP within a run's time limit."""

from collections.abc import Sequence

from lspcli.evaluation import Meter
from lspcli.model.stops import Limit
from lspcli.solvers.proof import tuning
from lspcli.workers import Progress, Step, Task, TimedOut, advance


def ask(task: Task, steps: Sequence[Step], meter: Meter) -> Progress:
    """Raises `Limit` if the time runs out with no answer, and `Lost` if SCIP crashes or hangs."""
    left = meter.seconds_left()
    if left <= 0:
        raise Limit("max_time")
    hung = tuning.PATIENCE[0] + tuning.PATIENCE[1] * steps[-1].most_work
    try:
        return advance(task, steps, left * (1 - tuning.TIME_TO_REFINE), min(hung, left + tuning.OVERRUN))
    except TimedOut:
        if meter.seconds_left() <= 0:
            raise Limit("max_time") from None
        raise TimedOut("no answer in a long time") from None
