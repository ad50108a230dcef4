import pytest

from pipeline.operations.history import reoptimization, survey
from pipeline.operations.history.replan import replan


@pytest.fixture
def corridor(tmp_path):
    """Writes a corridor with the sites a to f: `corridor(ab=1.0, cd=0.5)` gives those links a benefit."""

    def write(name="road", toml="readers = 2", sites="abcdef", **links):
        folder = tmp_path / name
        folder.mkdir(parents=True, exist_ok=True)
        rows = "".join(f"{link[0]},{link[1]},{benefit!r}\n" for link, benefit in links.items())
        (folder / "benefits.csv").write_text("from_site,to_site,benefit\n" + rows)
        (folder / "sites.csv").write_text("site,cost\n" + "".join(f"{site},1\n" for site in sites))
        (folder / "corridor.toml").write_text(toml)
        return folder

    return write


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The waits between readings, which take no time here."""
    waited = []
    monkeypatch.setattr(survey, "sleep", waited.append)
    return waited


class Runs:
    """Re-optimization without Prefect. It notes what was planned and what was published."""

    def __init__(self, folder):
        self.folder = folder
        self.planned = []
        self.published = []
        self.logged = []
        self.error = None

    def plan_jobs(self, jobs):
        for job in jobs:
            self.planned.append(job)
            try:
                yield job, replan(job)
            except Exception as error:
                yield job, error

    def __call__(self, *corridors, publish=None, **settings):
        publish = publish or self.published.extend
        try:
            return reoptimization.run(
                corridors, self.folder, settings, self.plan_jobs, publish, self.logged.append
            )
        except reoptimization.CorridorsFailedError as error:
            self.error = error
            return error.outcomes


@pytest.fixture
def run(tmp_path):
    return Runs(tmp_path / "history")
