"""How often weekly re-optimization moves readers on I-5, and what the moves gain on the following week.

python benchmarks/weekly_moves.py [NAME...]

The first plan is made on 1 to 3 October 2025. Each of the next three weeks is then all the data of one run,
and the plan that the run leaves is scored on the week after, with means and slopes from the run's own week.
"""

import argparse
import itertools
from dataclasses import dataclass, field

import numpy as np
from real_roads import RealRoad, interstate_5

from pipeline.goals import study_of
from pipeline.operations.history.decision import decide
from pipeline.operations.history.held_out import ErrorOf, error_on
from pipeline.planning.choice import Choice

CASES = {
    "accuracy-8": {"goal": "accuracy", "readers": 8},
    "accuracy-15": {"goal": "accuracy", "readers": 15},
    "accuracy-25": {"goal": "accuracy", "readers": 25},
    "live-8": {"goal": "live", "readers": 8},
    "live-15": {"goal": "live", "readers": 15},
    "live-25": {"goal": "live", "readers": 25},
    "live-enough": {"goal": "live"},
}
CONFIDENCE = 0.95  # the customary level


@dataclass
class Tally:
    """The runs of one history, each with its plan's error on the following week."""

    sites: list[str]
    moved: int = 0  # readers: for each change, the greater of those added and those dropped
    gains_s: list[float] = field(default_factory=list)  # of each change
    errors_s: list[float] = field(default_factory=list)  # of each run

    def run(self, choice: Choice, next_weeks_error: ErrorOf) -> None:
        """Re-optimize on one week, and count what that did."""
        decision = decide(choice, self.sites)
        sites = choice.sites(decision.adopted)
        if decision.is_changed:
            self.moved += max(len(set(sites) - set(self.sites)), len(set(self.sites) - set(sites)))
            self.gains_s.append(next_weeks_error(self.sites) - next_weeks_error(sites))
        self.errors_s.append(next_weeks_error(sites))
        self.sites = sites

    def cells(self) -> list[str]:
        """Return the readers moved, each change's gain, and the mean error."""
        gains = ", ".join(f"{gain:+.1f}" for gain in self.gains_s) or "no change"
        return [str(self.moved), gains, f"{np.mean(self.errors_s):.1f}"]


def weekly_choices(road: RealRoad, settings: dict) -> list[Choice]:
    """Return a choice for each calendar week, which knows only that week's readings."""
    segments = road.segments.drop(columns=["mean_s", "std_s"])
    week = road.readings["timestamp"].dt.isocalendar().week
    corridors = [road.corridor(segments, readings, **settings) for _, readings in road.readings.groupby(week)]
    return [Choice.of(study_of(corridor)) for corridor in corridors]


def measure(road: RealRoad, name: str) -> list[str]:
    """Return the cells of one case's row."""
    first, *weeks = weekly_choices(road, CASES[name])
    first_sites = first.sites(first.solve().chromosome)
    by_default = Tally(first_sites)
    with_test = Tally(first_sites)
    unmoved_errors_s = []
    for week, following in itertools.pairwise(weeks):
        is_live = CASES[name]["goal"] == "live"
        next_weeks_error = error_on(week.study, following.study.traffic.samples, live=is_live)
        by_default.run(week, next_weeks_error)
        with_test.run(week.under(min_confidence=CONFIDENCE), next_weeks_error)
        unmoved_errors_s.append(next_weeks_error(first_sites))
    return [name, *by_default.cells(), *with_test.cells(), f"{np.mean(unmoved_errors_s):.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=list(CASES))
    names = parser.parse_args().names
    road = interstate_5()
    print("| Case | Moved | Gains, s | Error, s | Moved, tested | Gains, s | Error, s | Never moving, s |")
    print("| --- |" + " --: |" * 7)
    for name in names:
        print("| " + " | ".join(measure(road, name)) + " |", flush=True)


if __name__ == "__main__":
    main()
