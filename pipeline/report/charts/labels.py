"""Fitting a row of labels above the strip diagram's readers. Lengths are in inches unless said otherwise."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from pipeline.report.charts.canvas import GREY, LABEL_POINTS

_LETTER_WIDTH = 0.08
_LINE_HEIGHT = 0.15
_GAP = 0.08  # between two level labels
_HEADROOM = 0.05  # above a label that is turned on end
_LEADER = 0.2  # the height taken by the line from a reader to its label
_LEADER_GAP = 0.04  # between that line and the label
_MOST_FILLED = 0.6  # level labels that filled more of the width would be pushed far from their readers


@dataclass(frozen=True)
class LabelRow:
    """Labels that fit side by side."""

    texts: Sequence[str]
    positions: np.ndarray  # of the readers that they name, in the unit of the x axis
    is_level: bool  # if not, each is turned on end

    @property
    def height(self) -> float:
        """The height of the labels and their leader lines."""
        text_height = _LINE_HEIGHT if self.is_level else _widest(self.texts) + _HEADROOM
        return _LEADER + text_height

    @property
    def pitch(self) -> float:
        """The least distance between the centres of two labels."""
        return _widest(self.texts) + _GAP if self.is_level else _LINE_HEIGHT


def fit_labels(texts: Sequence[str], positions: Sequence[float], width: float) -> LabelRow | None:
    """Return the labels, level if they have room, or None if even on end they do not fit in `width`."""
    if not texts or len(texts) * _LINE_HEIGHT > width:
        return None
    is_level = len(texts) * (_widest(texts) + _GAP) < _MOST_FILLED * width
    return LabelRow(texts, np.array(positions), is_level)


def draw_labels(axes: Axes, labels: LabelRow, bottom: float, x_per_inch: float) -> None:
    """Draw the labels above the height `bottom`, each with a line to its reader."""
    order = np.argsort(labels.positions)
    centres = spread_apart(labels.positions[order], x_per_inch * labels.pitch, *axes.get_xlim())
    for index, centre in zip(order, centres, strict=True):
        axes.plot(
            [labels.positions[index], centre], [bottom, bottom + _LEADER - _LEADER_GAP], color=GREY, lw=0.5
        )
        axes.text(
            centre,
            bottom + _LEADER,
            labels.texts[index],
            ha="center",
            va="bottom",
            rotation=0 if labels.is_level else 90,
            size=LABEL_POINTS,
        )


def spread_apart(wanted: np.ndarray, pitch: float, low: float, high: float) -> np.ndarray:
    """Return centres as near the rising `wanted` as can be, for items `pitch` wide between low and high.

    The centres x minimize sum((x - wanted)^2) subject to x[i+1] - x[i] >= pitch. With y[i] = x[i] - i * pitch
    the constraint is that y never falls, so y is the isotonic regression of wanted[i] - i * pitch.
    """
    offsets = pitch * np.arange(len(wanted))
    fitted = _isotonic_regression(wanted - offsets)
    return fitted.clip(low + pitch / 2, high - pitch / 2 - offsets[-1]) + offsets


def _isotonic_regression(values: np.ndarray) -> np.ndarray:
    """Return the nearest sequence, in least squares, that never falls.

    This is the pool-adjacent-violators algorithm (Ayer, Brunk, Ewing, Reid and Silverman, 1955): while a
    block's mean is above that of the next, the two are pooled. SciPy has it too, but is slow to import.
    """
    blocks: list[list[float]] = []
    for value in values:
        blocks.append([value])
        while len(blocks) > 1 and np.mean(blocks[-2]) > np.mean(blocks[-1]):
            last = blocks.pop()
            blocks[-1] += last
    return np.repeat([np.mean(block) for block in blocks], [len(block) for block in blocks])


def _widest(texts: Sequence[str]) -> float:
    return _LETTER_WIDTH * max(map(len, texts))
