"""Draws the README's picture: the strip diagram from the report for I-5 north."""

from functools import partial
from pathlib import Path

import pipeline
from pipeline.report.charts.canvas import png
from pipeline.report.charts.layout import lay_out
from pipeline.report.charts.strip import draw_strip

DOCS = Path(__file__).resolve().parent

plan = pipeline.plan(pipeline.load_corridor(DOCS.parent / "corridors" / "i5", goal="accuracy"))
road = plan.road
(DOCS / "i5.png").write_bytes(png(partial(draw_strip, plan=plan, layout=lay_out(plan, road), unit=road.unit)))
