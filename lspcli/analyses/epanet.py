"""A pipe network solved by EPANET's own toolkit, one design at a time."""

import ctypes
import os
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lspcli.analyses.analysis import Analysis, in_pieces
from lspcli.analyses.friction import HazenWilliams
from lspcli.analyses.loops import supplied
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.errors import Location

# EPANET takes no zeros. A pipe of this diameter, in inches or millimetres, carries nothing to speak of.
_NEXT_TO_NOTHING = 1e-4
SMOOTH = 1e-12
# Seconds, roughly: to pass one pipe to the toolkit, and to solve one time, as a whole and for each link.
_WORK_PER_PIPE, _WORK_PER_TIME, _WORK_PER_LINK_AND_TIME = 2e-6, 3e-5, 1e-6
_FRESH_FLOWS = 10
# A search over pipe sizes asks for most designs several times.
_REMEMBERED_BYTES = 100_000_000
_ERROR = re.compile(r"Error (\d+): *(.*?):? *\n(.*)")


class EpanetError(Exception):
    """EPANET refuses the file: (its message, the line that it quotes or else nothing)."""


@dataclass(frozen=True)
class Study:
    """An input file, and how a design changes it. Its links are pipes, pumps and valves, in that order,
    and its nodes junctions, reservoirs and tanks.
    """

    text: str
    ends: Ints
    pipes: int
    pumps: int
    junctions: int
    nodes: int
    times: Ints
    """The seconds at which results are wanted. They are the file's reporting times."""
    sizes: tuple[float, ...]
    """The file's unit, in SI, for each argument."""
    own_demand: Mask
    """The junctions whose demand is that of the design, and not the file's. So too `own_head`."""
    own_head: Mask
    friction: HazenWilliams | None
    """Given if the links must be replaced by single pipes with the same loss in EPANET's formula."""


class Epanet(Analysis):
    """Takes what `Network` does, and then the junctions' elevations.

    Gives, in the file's units and for each time: the links' flows, the nodes' heads, the junctions' demands
    and the pumps' power. Then comes each pump's energy over the whole period.
    """

    def __init__(self, name: str, location: Location, study: Study) -> None:
        """Raises `ImportError` without the toolkit, and `EpanetError` for a file that it refuses."""
        super().__init__(name, location)
        self._study, links = study, len(study.ends)
        self._answers: dict[bytes, Floats | float] = {}
        self.size = len(study.times) * (links + study.nodes + study.junctions + study.pumps) + study.pumps
        self.work = _WORK_PER_PIPE * links + len(study.times) * (
            _WORK_PER_TIME + _WORK_PER_LINK_AND_TIME * links
        )
        with tempfile.TemporaryDirectory() as folder:
            report = Path(folder, "report")
            try:
                with _opened(study.text, str(report)):
                    pass
            except ImportError:
                raise
            except Exception as error:  # The toolkit raises nothing more exact.
                found = _ERROR.search(report.read_text("utf-8", "replace") if report.exists() else "")
                raise EpanetError(*(found.group(2, 3) if found else (str(error), ""))) from None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_answers": {}}

    def __call__(self, *args: Floats) -> Floats:
        return in_pieces(self._solve, args, self.size)

    def _solve(self, length: Floats, diameter: Floats, roughness: Floats, *others: Floats) -> Floats:
        study, count = self._study, max(map(len, (length, diameter, roughness, *others)))
        valid = ((length >= -1e-9 * length.sum(axis=1, keepdims=True)) & (diameter >= 0)).all(axis=(1, 2))
        absent = np.broadcast_to(((diameter == 0) & (length > 0)).any(axis=1), (count, study.pipes))
        bore, span = np.where(diameter == 0, 1.0, diameter), length[:, 0]
        if study.friction:
            usual = HazenWilliams().prepare(np.ones(1), bore[:, :1], roughness[:, :1])[0]
            span = study.friction.prepare(length, bore, roughness)[0] / usual
        given = [
            each / size
            for each, size in zip((span, bore[:, 0], roughness[:, 0], *others), study.sizes, strict=True)
        ]
        given[1], given[2] = (
            np.where(absent, _NEXT_TO_NOTHING, given[1]),
            np.where(given[2] == 0, SMOOTH, given[2]),
        )
        given = [np.broadcast_to(each, (count, each.shape[1])) for each in given]
        designs = np.concatenate(given, axis=1)
        rows = np.flatnonzero(valid & np.isfinite(designs).all(axis=1))

        keys = {row: designs[row].tobytes() for row in rows}
        if (len(self._answers) + len(keys)) * 8 * (self.size + designs.shape[1]) > _REMEMBERED_BYTES:
            self._answers = {}
        answers = self._answers
        if new := {key: row for row, key in keys.items() if key not in answers}:
            with _opened(study.text, os.devnull) as (toolkit, handle):
                project = _Project(toolkit, handle, study)
                for key, row in new.items():
                    cut = absent[row].any() and self._cuts_off(absent[row])
                    answers[key] = np.nan if cut else project.solve(*(each[row] for each in given))
        out = np.full((count, self.size), np.nan)
        for row, key in keys.items():
            out[row] = answers[key]
        out[~np.isfinite(out).all(axis=1)] = np.nan
        return out

    def _cuts_off(self, absent: Mask) -> bool:
        study = self._study
        return not supplied(
            np.delete(study.ends, np.flatnonzero(absent), 0), study.junctions, study.nodes
        ).all()


@contextmanager
def _opened(text: str, report: str) -> Iterator[tuple[Any, Any]]:
    """A project lasts for one batch, so that an analysis can be pickled and sent to a worker."""
    from epanet import toolkit

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # Negative pressures and the like are for the constraints to judge.
        warnings.simplefilter("ignore")
        Path(folder, "network").write_text(text, "utf-8")
        handle = toolkit.createproject()
        try:
            toolkit.open(handle, str(Path(folder, "network")), report, "")
            toolkit.openH(handle)
            toolkit.setreport(handle, "MESSAGES NO")
            yield toolkit, handle
        finally:
            toolkit.close(handle)
            toolkit.deleteproject(handle)


class _Project:
    """The toolkit counts from 1."""

    def __init__(self, toolkit: Any, handle: Any, study: Study) -> None:
        self._toolkit, self._handle, self._study = toolkit, handle, study
        self._buffer = toolkit.doubleArray(room := max(len(study.ends), study.nodes))
        self._values = np.ctypeslib.as_array((ctypes.c_double * room).from_address(int(self._buffer.cast())))
        self._elevation = self._of_nodes(toolkit.ELEVATION)[: study.junctions]
        self._moved = np.zeros(study.junctions, dtype=bool)
        self._accuracy = toolkit.getoption(handle, toolkit.ACCURACY)
        self._controls = [
            toolkit.getcontrol(handle, at + 1) for at in range(toolkit.getcount(handle, toolkit.CONTROLCOUNT))
        ]
        self._demands = (np.flatnonzero(study.own_demand) + 1).tolist()
        self._heads = (np.flatnonzero(study.own_head) + study.junctions + 1).tolist()
        self._multiplier = 1.0
        for node in self._demands:
            for category in range(2, toolkit.getnumdemands(handle, node) + 1):
                toolkit.setbasedemand(handle, node, category, 0.0)
        if len(study.times) == 1:
            self._ignore_patterns()

    def _ignore_patterns(self) -> None:
        """For one instant, a design gives the demand or head itself, as it does to `Network`."""
        toolkit, handle = self._toolkit, self._handle
        toolkit.addpattern(handle, "\x7flevel")
        level = toolkit.getcount(handle, toolkit.PATCOUNT)
        self._multiplier = toolkit.getoption(handle, toolkit.DEMANDMULT)
        for node in self._demands:
            toolkit.setdemandpattern(handle, node, 1, level)
        for node in self._heads:
            toolkit.setnodevalue(handle, node, toolkit.PATTERN, level)

    def _of_nodes(self, code: int) -> Floats:
        self._toolkit.getnodevalues(self._handle, code, self._buffer)
        return self._values[: self._study.nodes].copy()

    def solve(self, *design: Floats) -> Floats | float:
        """NaN if EPANET refuses a value, or cannot balance the network at some time."""
        try:
            self._set(*design)
            return self._run()
        except Exception as error:
            if type(error) is not Exception:
                raise
            return np.nan

    def _set(self, *design: Floats) -> None:
        toolkit, handle, study = self._toolkit, self._handle, self._study
        *pipes, demand, head, elevation = design
        for link, row in enumerate(np.transpose(pipes).tolist(), 1):
            toolkit.setpipedata(handle, link, *row)
        for node, value in zip(self._demands, demand[study.own_demand].tolist(), strict=True):
            toolkit.setbasedemand(handle, node, 1, value / self._multiplier)
        for node, value in zip(self._heads, head[np.flatnonzero(study.own_head)].tolist(), strict=True):
            toolkit.setnodevalue(handle, node, toolkit.ELEVATION, value)
        self._moved |= ~np.isclose(elevation, self._elevation, rtol=1e-12, atol=0)
        for node in np.flatnonzero(self._moved).tolist():
            toolkit.setnodevalue(handle, node + 1, toolkit.ELEVATION, float(elevation[node]))
        # EPANET keeps a control's pressure as a head, which must follow the junction.
        for at, control in enumerate(self._controls, 1):
            if 0 < control[3] <= study.junctions and self._moved[control[3] - 1]:
                toolkit.setcontrol(handle, at, *control)

    def _run(self) -> Floats | float:
        toolkit, handle, study = self._toolkit, self._handle, self._study
        pumps, wanted = range(study.pipes + 1, study.pipes + study.pumps + 1), set(study.times.tolist())
        parts: list[Floats] = []
        energy, step = np.zeros(study.pumps), 1
        toolkit.initH(handle, _FRESH_FLOWS)
        while step:
            time = toolkit.runH(handle)
            if not toolkit.getstatistic(handle, toolkit.RELATIVEERROR) <= self._accuracy:
                return np.nan
            power = np.array([toolkit.getlinkvalue(handle, pump, toolkit.ENERGY) for pump in pumps])
            if time in wanted:
                wanted.remove(time)
                toolkit.getlinkvalues(handle, toolkit.FLOW, self._buffer)
                parts += [self._values[: len(study.ends)].copy(), self._of_nodes(toolkit.HEAD)]
                parts += [self._of_nodes(toolkit.DEMAND)[: study.junctions], power]
            step = toolkit.nextH(handle)
            energy += power * (step / 3600)
        return np.nan if wanted else np.concatenate([*parts, energy])
