from pathlib import Path

import numpy as np
import pytest

import lspcli
from lspcli.readers.loader import read


class Desk:
    """A folder in which a test writes a problem and reads it back."""

    def __init__(self, folder: Path):
        self.folder = folder

    def write(self, content, name="p.yaml"):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def read(self, content, **options):
        return read(self.write(content), **options)

    def values(self, content, **at):
        """The objective and each constraint's excess by name, at one design."""
        document = self.read(content)
        problem = document.problem
        values = problem.model(document.design(at)[None])
        excess = dict(zip((row.name for row in problem.rows), values.excess[0].tolist(), strict=True))
        return problem.objective(values.cost[0]), excess

    def objective(self, content, **at):
        return self.values(content, **at)[0]

    def let(self, content, name, **at):
        document = self.read(content)
        return np.asarray(document.problem.model.named(document.design(at))[name]).tolist()

    def refusal(self, content, **options):
        with pytest.raises(lspcli.ProblemError) as caught:
            lspcli.load(self.write(content), **options)
        assert caught.value.location is not None
        assert caught.value.fix
        return caught.value


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
