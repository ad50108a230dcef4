"""A plan in words and tables, and two plans side by side."""

from __future__ import annotations

import pandas as pd
from nicegui import ui

from pipeline.web.downloads import DOWNLOADS
from pipeline.web.pictures import site_labels
from pipeline.web.workbench import Shown, Workbench

_LISTED = 30


def answer(bench: Workbench, shown: Shown) -> None:
    with ui.column().classes("answer").props("role=status"):
        with ui.row().classes("items-center gap-x-8 gap-y-0 w-full"):
            for heading, figure in shown.view.figures.items():
                with ui.column().classes("gap-0"):
                    ui.label(heading).classes("hint")
                    ui.label(figure).classes("figure")
            ui.space()
            if shown.by_hand:
                ui.button("Back to the best plan", on_click=lambda: bench.change())
            ui.button("Keep to compare", on_click=lambda: setattr(bench, "kept", shown)).props("outline")
        listed = shown.plan.warnings[:_LISTED]
        for warning in listed:
            if warning.kind == "check":
                ui.label(f"Warning: {warning}").classes("font-bold")
        ui.label(" ".join(shown.view.answer))
        for warning in listed:
            if warning.kind != "check":
                ui.label(f"Warning: {warning}").classes("hint")
        if len(shown.plan.warnings) > _LISTED:
            ui.label("The report has the other warnings.").classes("hint")


def details(shown: Shown) -> None:
    _table(shown.view.readers)
    if shown.view.signs is not None:
        _table(shown.view.signs)
    for sentence in shown.view.details:
        ui.label(sentence)
    if notes := [*shown.plan.corridor.remarks, *shown.plan.corridor.notes]:
        with ui.expansion("How the files were read").classes("w-full"):
            for note in notes:
                ui.label(note)


def side_by_side(bench: Workbench) -> None:
    if (kept := bench.kept) is None or (shown := bench.road.shown) is None:
        return

    def column(one: Shown, other: Shown) -> dict[str, str]:
        labels = site_labels(one.view)
        own = "; ".join(labels[site] for site in one.plan.sites if site not in other.plan.sites)
        goal = "by hand" if one.by_hand else one.plan.goal
        return {
            "Road": one.plan.corridor.name,
            "Goal": goal,
            **one.view.figures,
            "Only in this plan": own or "none",
        }

    with ui.row().classes("items-center"):
        ui.label("Side by side").classes("heading").props("role=heading aria-level=2")
        ui.button("Let go", on_click=lambda: setattr(bench, "kept", None)).props("flat")
    both = pd.DataFrame({"Kept": column(kept, shown), "Now": column(shown, kept)})
    _table(both.fillna("").rename_axis("Plan").reset_index())


def links(shown: Shown) -> None:
    ui.label("Download:")
    for name, label in DOWNLOADS.items():
        if name != "plan.geojson" or shown.plan.corridor.sites["lat"].notna().any():
            ui.link(label, f"/download/{name}").props("download")


def _table(frame: pd.DataFrame) -> None:
    columns = [
        {"name": str(at), "field": str(at), "label": name, "align": "left"} for at, name in enumerate(frame)
    ]
    rows = [{str(at): cell for at, cell in enumerate(row)} for row in frame.to_numpy().tolist()]
    pagination = _LISTED if len(rows) > _LISTED else None
    ui.table(columns=columns, rows=rows, row_key="0", pagination=pagination).props(
        "dense flat bordered wrap-cells"
    ).classes("w-full")
