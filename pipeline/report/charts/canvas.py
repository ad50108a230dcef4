"""The look that all charts share, and turning one into a picture."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

Draw = Callable[[Figure], None]

WIDE, NARROW = 9.0, 3.9  # inches: a page, and a phone

# From Okabe and Ito's palette for colour-blind readers. Shape or hatching always says the same as colour.
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7"
INK, GREY = "#1a1a1a", "#8c8c8c"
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
    return _render(draw, width, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))


def png(draw: Draw, width: float = WIDE) -> bytes:
    return _render(draw, width, format="png", metadata={"Software": None})


def short(label: str, most: int = 14) -> str:
    return label if len(label) <= most else label[: most - 1] + "…"


def _render(draw: Draw, width: float, **options: Any) -> bytes:
    picture = io.BytesIO()
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(width, 3.4), dpi=150, layout="constrained")
        draw(figure)
        figure.savefig(picture, **options)
    return picture.getvalue()
