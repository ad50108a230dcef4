"""The look that all charts share, and turning one into a picture."""

from __future__ import annotations

import io
import math
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Draw = Callable[[Figure], None]

WIDE = 9.0  # inches, for a page
NARROW = 3.9  # inches, for a phone
LABEL_POINTS = 8.5  # the size of a reader's name

# From Okabe and Ito's palette for colour-blind readers. Shape or hatching always says the same as colour.
BLUE = "#0072B2"
SKY = "#56B4E9"
GREEN = "#009E73"
ORANGE = "#E69F00"
RED = "#D55E00"
PURPLE = "#CC79A7"

INK = "#1a1a1a"
GREY = "#8c8c8c"
READER: dict[str, Any] = {
    "marker": "v",
    "color": RED,
    "markeredgecolor": INK,
    "markeredgewidth": 0.5,
    "linestyle": "",
}

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # a site may be called $a_b$
    "text.usetex": False,
    "svg.fonttype": "none",  # the browser sets the text, in whatever script it is
    "svg.hashsalt": "readerplan",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "hatch.linewidth": 0.6,
}
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings are global


def svg(draw: Draw, width: float = WIDE) -> bytes:
    """Return the chart as SVG. It holds no date or version, so the same chart gives the same bytes."""
    return _render(draw, width, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))


def png(draw: Draw, width: float = WIDE) -> bytes:
    """Return the chart as PNG."""
    return _render(draw, width, format="png", metadata={"Software": None})


def short(label: str, most: int = 14) -> str:
    """Return the label, cut to at most `most` characters."""
    return label if len(label) <= most else label[: most - 1] + "…"


def set_site_ticks(axes: Axes, ids: Sequence[str], most: float) -> tuple[range, list[str]]:
    """Label at most `most` evenly spaced sites on the x axis, and return their places and their labels."""
    ticks = range(0, len(ids), math.ceil(len(ids) / most))
    labels = [short(ids[tick], 10) for tick in ticks]
    are_long = max(map(len, labels)) > 2
    axes.set_xticks(ticks, labels, rotation=90 if are_long else 0)
    return ticks, labels


def _render(draw: Draw, width: float, **options: Any) -> bytes:
    picture = io.BytesIO()
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # Names may be in a script that the font lacks. Matplotlib gives these warnings no class of their own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(width, 3.4), dpi=150, layout="constrained")
        draw(figure)
        figure.savefig(picture, **options)
    return picture.getvalue()
