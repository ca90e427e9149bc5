"""Ways to show a result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lspcli.views.bench import bench_summary as bench_summary
    from lspcli.views.bench_data import bench_csv as bench_csv
    from lspcli.views.bench_data import bench_json as bench_json
    from lspcli.views.bench_data import bench_junit as bench_junit
    from lspcli.views.check import outline as outline
    from lspcli.views.check import trial_summary as trial_summary
    from lspcli.views.claims import is_settled as is_settled
    from lspcli.views.claims import outcome as outcome
    from lspcli.views.data import acceptance_csv as acceptance_csv
    from lspcli.views.data import check_json as check_json
    from lspcli.views.data import json_text as json_text
    from lspcli.views.data import stage_csv as stage_csv
    from lspcli.views.data import stage_json as stage_json
    from lspcli.views.live import live_bench as live_bench
    from lspcli.views.live import live_count as live_count
    from lspcli.views.live import live_iterations as live_iterations
    from lspcli.views.report import report_html as report_html
    from lspcli.views.report import sweep_html as sweep_html
    from lspcli.views.solution import solution_file as solution_file
    from lspcli.views.stage import stage_summary as stage_summary
    from lspcli.views.summary import solve_summary as solve_summary
    from lspcli.views.sweep import sweep_summary as sweep_summary
    from lspcli.views.sweep_data import sweep_csv as sweep_csv
    from lspcli.views.sweep_data import sweep_json as sweep_json
    from lspcli.views.sweep_data import sweep_workbook as sweep_workbook
    from lspcli.views.terminal import render as render
    from lspcli.views.watch import watch_iterations as watch_iterations
    from lspcli.views.wording import tally as tally
    from lspcli.views.workbook import designs_workbook as designs_workbook
    from lspcli.views.workbook import result_workbook as result_workbook

# Imported on first use, so that a command loads only the libraries that its own output needs.
_HOMES = {
    "acceptance_csv": "data",
    "bench_csv": "bench_data",
    "bench_json": "bench_data",
    "bench_junit": "bench_data",
    "bench_summary": "bench",
    "check_json": "data",
    "designs_workbook": "workbook",
    "is_settled": "claims",
    "json_text": "data",
    "live_bench": "live",
    "live_count": "live",
    "live_iterations": "live",
    "outcome": "claims",
    "outline": "check",
    "render": "terminal",
    "report_html": "report",
    "result_workbook": "workbook",
    "solution_file": "solution",
    "solve_summary": "summary",
    "stage_csv": "data",
    "stage_json": "data",
    "stage_summary": "stage",
    "sweep_csv": "sweep_data",
    "sweep_html": "report",
    "sweep_json": "sweep_data",
    "sweep_summary": "sweep",
    "sweep_workbook": "sweep_data",
    "tally": "wording",
    "trial_summary": "check",
    "watch_iterations": "watch",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lspcli.views' has no attribute {name!r}")
    return getattr(import_module(f"lspcli.views.{_HOMES[name]}"), name)
