"""report.html: one file, with no script and nothing to fetch."""

from __future__ import annotations

import base64
from functools import partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import NARROW, WIDE, Draw, svg
from pipeline.report.charts.curves import draw_progress
from pipeline.report.charts.heat import draw_heat_map
from pipeline.report.charts.layout import lay_out
from pipeline.report.charts.map import draw_map
from pipeline.report.charts.strip import draw_site_row, draw_strip
from pipeline.report.readers import for_people
from pipeline.report.record import plan_record
from pipeline.report.sentences import answer, assumptions, contents
from pipeline.report.terminal import is_numeric


def report_html(plan: Plan) -> str:
    road = plan.road
    layout = road and lay_out(plan, road)
    charts: dict[str, Draw] = {}
    if road and layout:
        charts["strip"] = partial(draw_strip, plan=plan, layout=layout, unit=road.unit)
    else:
        charts["sites"] = partial(draw_site_row, plan=plan)
    if plan.corridor.sites["lat"].notna().any():
        charts["map"] = partial(draw_map, plan=plan, road=road)
    if plan.benefits is not None and (plan.benefits.to_numpy() > 0).any():
        charts["heat"] = partial(draw_heat_map, plan=plan)
    if plan.search.progress:
        charts["progress"] = partial(draw_progress, plan=plan)

    table = for_people(plan)
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    return templates.get_template("report.html.jinja").render(
        record=plan_record(plan),
        contents=contents(plan.corridor, road),
        answer=answer(plan),
        charts={
            name: [_data_url(svg(draw, width)) for width in (WIDE, NARROW)] for name, draw in charts.items()
        },
        layout=layout,
        improved=max(plan.search.progress, default=0) < plan.objective * (1 - 1e-9),
        periods=plan.periods,
        table=table,
        numeric=[is_numeric(table[heading]) for heading in table],
        assumptions=[*plan.corridor.notes, *assumptions(plan)],
    )


def _data_url(picture: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(picture).decode("ascii")
