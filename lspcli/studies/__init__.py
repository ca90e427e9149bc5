"""Questions that are answered with more searching."""

from lspcli.studies.bench import Bench, BenchObserver, Case, Score, run_bench
from lspcli.studies.describe import range_ends, ranges, rows_of
from lspcli.studies.dual_values import duals
from lspcli.studies.fits import USUAL_CONFIDENCE, confidence_axes
from lspcli.studies.resume import Plan, resumed
from lspcli.studies.review import Stage, at_margin, clusters, search_cluster, stage
from lspcli.studies.search import Checkpoint, Observer
from lspcli.studies.solve import solve, study
from lspcli.studies.sweep import Step, Sweep, run_sweep
from lspcli.studies.trial import Trial, is_feasible, try_design
from lspcli.studies.verdict import Verdict, shortfall

__all__ = [
    "USUAL_CONFIDENCE",
    "Bench",
    "BenchObserver",
    "Case",
    "Checkpoint",
    "Observer",
    "Plan",
    "Score",
    "Stage",
    "Step",
    "Sweep",
    "Trial",
    "Verdict",
    "at_margin",
    "clusters",
    "confidence_axes",
    "duals",
    "is_feasible",
    "range_ends",
    "ranges",
    "resumed",
    "rows_of",
    "run_bench",
    "run_sweep",
    "search_cluster",
    "shortfall",
    "solve",
    "stage",
    "study",
    "try_design",
]
