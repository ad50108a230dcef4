"""The benefit of every link, as a heat map."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure

from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import INK, READER, short

_MOST_CELLS = 400  # along a side: more would be finer than the page


def draw_heat_map(figure: Figure, plan: Plan) -> None:
    assert plan.benefits is not None
    ids = list(plan.corridor.sites["site"])
    chosen = np.flatnonzero(plan.corridor.sites["site"].isin(plan.sites))
    width, edges = figure.get_figwidth(), (-0.5, len(ids) - 0.5)
    figure.set_figheight(min(width + 0.1, 5.8))
    figure.set_layout_engine("compressed")
    axes = figure.subplots()
    cells = _coarsened(plan.benefits.reindex(index=ids, columns=ids).to_numpy(float))
    image = axes.imshow(cells, cmap="YlGnBu", vmin=0, interpolation="none", extent=(*edges, *edges[::-1]))
    unit = "as given" if plan.formulation == "given" else "no unit"
    figure.colorbar(image, label=f"Benefit factor of the link ({unit})", shrink=0.8)

    axes.plot(chosen, chosen, **READER, ms=7 if len(ids) < 150 else 4, clip_on=False, label="Reader")
    if len(ids) <= 30:
        start, end = np.nonzero(cells[np.ix_(chosen, chosen)] > 0)
        axes.plot(
            chosen[end],
            chosen[start],
            "o",
            ms=4,
            mfc="white",
            mec=INK,
            mew=0.7,
            label="Link that is measured",
        )
    ticks = range(0, len(ids), math.ceil(len(ids) / min(width * 3, 24)))
    labels = [short(ids[tick], 10) for tick in ticks]
    axes.set_xticks(ticks, labels, rotation=90 if max(map(len, labels)) > 2 else 0)
    axes.set_yticks(ticks, labels)
    axes.set(xlabel="To site (id)", ylabel="From site (id)")
    figure.legend(loc="outside upper center", ncols=2)


def _coarsened(matrix: np.ndarray) -> np.ndarray:
    """Each block's largest benefit, so that no strong link is lost from view."""
    starts = np.linspace(0, len(matrix), min(len(matrix), _MOST_CELLS), endpoint=False).astype(int)
    return np.asarray(np.fmax.reduceat(np.fmax.reduceat(matrix, starts, axis=0), starts, axis=1))
