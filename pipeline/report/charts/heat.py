"""The benefit of every link, as a heat map."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import INK, READER, set_site_ticks

_MOST_CELLS = 400  # along a side: more would be finer than the page
_MOST_SITES_WITH_DOTS = 30  # with more, a dot would hide its cell
_LARGE_MARKERS_BELOW = 150  # sites


def draw_heat_map(figure: Figure, plan: Plan) -> None:
    """Draw a cell for each link, with the readers on the diagonal."""
    assert plan.benefits is not None
    ids = list(plan.corridor.sites["site"])
    chosen = np.flatnonzero(plan.corridor.sites["site"].isin(plan.sites))
    width = figure.get_figwidth()
    figure.set_figheight(min(width + 0.1, 5.8))
    figure.set_layout_engine("compressed")
    axes = figure.subplots()

    cells = _coarsened(plan.benefits.reindex(index=ids, columns=ids).to_numpy(float))
    far_edge = len(ids) - 0.5
    image = axes.imshow(
        cells, cmap="YlGnBu", vmin=0, interpolation="none", extent=(-0.5, far_edge, far_edge, -0.5)
    )
    unit = "as given" if plan.formulation == "given" else "no unit"
    figure.colorbar(image, label=f"Benefit factor of the link ({unit})", shrink=0.8)

    marker_size = 7 if len(ids) < _LARGE_MARKERS_BELOW else 4
    axes.plot(chosen, chosen, **READER, ms=marker_size, clip_on=False, label="Reader")
    if len(ids) <= _MOST_SITES_WITH_DOTS:
        _dot_measured_links(axes, cells, chosen)

    ticks, labels = set_site_ticks(axes, ids, most=min(width * 3, 24))
    axes.set_yticks(ticks, labels)
    axes.set(xlabel="To site (id)", ylabel="From site (id)")
    figure.legend(loc="outside upper center", ncols=2)


def _dot_measured_links(axes: Axes, benefits: np.ndarray, chosen: np.ndarray) -> None:
    """Put a dot on each link that has a benefit and a reader at both ends."""
    start, end = np.nonzero(benefits[np.ix_(chosen, chosen)] > 0)
    axes.plot(
        chosen[end], chosen[start], "o", ms=4, mfc="white", mec=INK, mew=0.7, label="Link that is measured"
    )


def _coarsened(matrix: np.ndarray) -> np.ndarray:
    """Shrink a square matrix to each block's largest benefit, so that no strong link is lost from view."""
    starts = np.linspace(0, len(matrix), min(len(matrix), _MOST_CELLS), endpoint=False).astype(int)
    fewer_rows = np.fmax.reduceat(matrix, starts, axis=0)
    return np.asarray(np.fmax.reduceat(fewer_rows, starts, axis=1))
