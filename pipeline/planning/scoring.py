"""What a set of readers buys: the error of the trip times that they give."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.errors import Notice
from pipeline.files.units import METRES
from pipeline.network.router import Section
from pipeline.planning.choice import even_sites
from pipeline.scoring.afterwards import section_figures, trip_error
from pipeline.scoring.variation import Variation, variation_of
from pipeline.study import Study
from pipeline.traffic.measured.samples import Samples

_FAILURE_WORK = 2e8  # cells looked at while trying readers' failures
_FEWEST_FAILURES = 3


@dataclass(frozen=True)
class ReaderFailure:
    site: str
    error_s: float


@dataclass(frozen=True, eq=False)
class Evaluation:
    """How accurate the trip times from some readers are. Errors are root mean squares over trips.

    Attributes:
        tested_on: "later days", which took no part in the fit, or else the "model" that was fitted.
        error_pct: `error_s` over the mean time of a trip.
        even_error_s: With as many readers, evenly spaced.
        worst_failure: The `site` whose loss hurts most, and the `error_s` then. None with no readers.
        sections: From each reader to the next: length, usual time, standard deviation and error.
        unmeasured: The stretches in no section.
        basis: What the variation comes from: "readings", "modelled days", "deviations" or "tables".
        trips: Where the trips come from: "trips.csv", "flows" or "even".
    """

    sites: list[str]
    tested_on: str
    error_s: float
    error_pct: float
    no_readers_error_s: float
    even_error_s: float
    worst_failure: ReaderFailure | None
    sections: pd.DataFrame
    unmeasured: pd.DataFrame
    basis: str
    trips: str
    unit: str  # of the tables' lengths, for people: "mi" or "km"
    days: str = ""  # which were fitted on and which tested on, in a sentence
    warnings: tuple[Notice, ...] = ()


class Scorer:
    def __init__(self, study: Study, later: Mapping[str, Samples] | None = None) -> None:
        self._study, self._periods = study, variation_of(study, later)

    def error(self, sites: list[str]) -> float:
        return trip_error(
            self._periods, self._study.router.sections(self._study.network.positions_read(sites))
        )

    def even_error(self, readers: int) -> float:
        return self.error(even_sites(self._study, readers))

    def evaluation(self, sites: list[str]) -> Evaluation:
        study, periods = self._study, self._periods
        sections = study.router.sections(study.network.positions_read(sites))
        error = trip_error(periods, sections)
        trip_seconds = sum(each.weight * each.share_of_trips @ each.mean for each in periods)
        return Evaluation(
            sites=sites,
            tested_on="model",
            error_s=error,
            error_pct=float(100 * error / trip_seconds),
            no_readers_error_s=trip_error(periods, []),
            even_error_s=self.even_error(len(sites)),
            worst_failure=self._worst_failure(sites, sections),
            sections=_table(study, periods, sections),
            unmeasured=_table(study, periods, _unmeasured(study, sections)).drop(columns="error_s"),
            basis=study.traffic.basis,
            trips=next(iter(study.trips.values())).source,
            unit=study.network.unit,
            warnings=study.trip_warnings,
        )

    def _worst_failure(self, sites: list[str], sections: list[Section]) -> ReaderFailure | None:
        """Every reader's is tried, but on very large corridors only those beside the most variation."""
        network, router = self._study.network, self._study.router
        ends = [(int(network.start[each[0]]), int(network.end[each[-1]])) for each in sections]
        work = len(self._periods) * router.segments**2 + 2_000 * sum(map(len, sections))
        if len(sites) > (most := max(int(_FAILURE_WORK / work), _FEWEST_FAILURES)):
            spread = self._study.traffic.statistics.groupby("segment", sort=False)["std_s"].mean().to_numpy()
            spread = spread * np.sqrt(self._periods[0].share_of_trips)
            beside = np.zeros(len(network.nodes))
            for section, nodes in zip(sections, ends, strict=True):
                beside[list(nodes)] += spread[list(section)].sum()
            tried = sorted(sites, key=lambda site: -beside[list(network.positions_read([site]))].sum())[:most]
        else:
            tried = sites
        everywhere, failures = network.positions_read(sites), []
        for site in tried:
            readers = network.positions_read(other for other in sites if other != site)
            lost = everywhere - readers
            changed = lost | {start for start, end in ends if end in lost}
            left = [
                section for section, (start, _) in zip(sections, ends, strict=True) if start not in changed
            ]
            left += [
                section
                for start in sorted(changed - lost)
                for section in router.sections_from(start, readers)
            ]
            failures.append(ReaderFailure(site, trip_error(self._periods, left)))
        return max(failures, key=lambda failure: failure.error_s, default=None)


def _unmeasured(study: Study, sections: list[Section]) -> list[Section]:
    measured = np.zeros(study.router.segments, bool)
    measured[[segment for section in sections for segment in section]] = True
    rows = (
        study.road.segments.reset_index(drop=True).assign(measured=measured).sort_values(["branch", "order"])
    )
    stretch = (rows["measured"] | (rows["branch"].diff() != 0)).cumsum()
    return [tuple(part.index) for _, part in rows[~rows["measured"]].groupby(stretch)]


def _table(study: Study, periods: list[Variation], paths: list[Section]) -> pd.DataFrame:
    network, road = study.network, study.road
    order = road.segments[["branch", "order"]].to_numpy().tolist()
    length, rows = road.segments["length"].to_numpy() * METRES[road.unit], []
    for path in sorted(paths, key=lambda path: order[path[0]]):
        nodes = network.nodes[network.start[path[0]]], network.nodes[network.end[path[-1]]]
        rows.append(
            (
                road.segments["road"].iloc[path[0]],
                *nodes,
                *map(road.place, nodes),
                length[list(path)].sum(),
                *section_figures(periods, path),
            )
        )
    return pd.DataFrame(
        rows,
        columns=[
            "road",
            "from_node",
            "to_node",
            "from_place",
            "to_place",
            "length_m",
            "mean_s",
            "std_s",
            "error_s",
        ],
    )
