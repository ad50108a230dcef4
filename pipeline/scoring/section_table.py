"""A plan's sections, and the road that lies in none, as tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeline.files.units import METRES
from pipeline.network.router import Section
from pipeline.scoring.afterwards import SectionFigures, section_figures
from pipeline.scoring.variation import Variation
from pipeline.study import Study

_COLUMNS = ["road", "from_node", "to_node", "from_place", "to_place", "length_m", *SectionFigures._fields]


def section_table(study: Study, periods: Sequence[Variation], sections: list[Section]) -> pd.DataFrame:
    """Return a row for each section, in the order of the road."""
    network = study.network
    road = study.road
    position = road.segments[["branch", "order"]].to_numpy().tolist()
    metres = road.segments["length"].to_numpy() * METRES[road.unit]

    rows = []
    for section in sorted(sections, key=lambda section: position[section[0]]):
        from_node = network.nodes[network.start[section[0]]]
        to_node = network.nodes[network.end[section[-1]]]
        row = {
            "road": road.segments["road"].iloc[section[0]],
            "from_node": from_node,
            "to_node": to_node,
            "from_place": road.place(from_node),
            "to_place": road.place(to_node),
            "length_m": metres[list(section)].sum(),
        }
        rows.append(row | section_figures(periods, section)._asdict())
    return pd.DataFrame(rows, columns=_COLUMNS)


def unmeasured_stretches(study: Study, sections: list[Section]) -> list[Section]:
    """Return each unbroken run of segments that lie in no section."""
    measured = np.zeros(len(study.network.segments), bool)
    for section in sections:
        measured[list(section)] = True

    rows = study.road.segments.reset_index(drop=True).assign(measured=measured)
    rows = rows.sort_values(["branch", "order"])
    starts_branch = rows["branch"].diff() != 0
    run_number = (rows["measured"] | starts_branch).cumsum()
    return [tuple(run.index) for _, run in rows[~rows["measured"]].groupby(run_number)]
