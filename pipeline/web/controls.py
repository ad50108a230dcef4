"""The goal, the limits and the rules."""

from __future__ import annotations

from typing import Any

from nicegui import ui

from pipeline.web.workbench import COUNTS, Workbench

_GOALS = {
    "accuracy": "Accuracy: publish trip times as near the truth as can be.",
    "coverage": "Coverage: time as many origin-destination pairs as can be.",
    "benefit": "Benefit: time the links that vary most, as in the paper.",
}
_COUNTS = dict(zip(COUNTS, ("exactly", "at most", "new ones"), strict=True))
_TRAFFIC = {"tables": "each segment alone", "queues": "queues that spill back", "days": "modelled days"}


def controls(bench: Workbench) -> None:
    if bench.road.corridor is None:
        return
    settings = bench.road.settings

    def apply() -> None:
        aimed = goal.value == "accuracy" and bool(texts["max_error"].value.strip())
        wanted: dict[str, Any] = {name: field.value.strip() or None for name, field in texts.items()}
        wanted |= dict.fromkeys(COUNTS) | {"goal": goal.value, "traffic": traffic.value}
        wanted |= {"max_error": wanted["max_error"] if aimed else None, "coverage_weight": weight.value}
        if not aimed or kind.value == "max_readers":
            wanted[kind.value] = count.value
        count.set_enabled(not aimed or kind.value == "max_readers")
        if wanted != {name: bench.road.settings[name] for name in wanted}:
            bench.change(**wanted)

    def text(name: str, label: str, example: str) -> ui.input:
        value = settings[name]
        shown = f"{value:.15g}" if isinstance(value, float) else value or ""
        return (
            ui.input(label, value=shown, placeholder=f"like {example}")
            .props("stack-label")
            .classes("w-full")
            .on("change", apply)
        )

    ui.label("Goal").classes("heading").props("role=heading aria-level=2")
    goal = ui.radio(_GOALS, value=settings["goal"], on_change=apply).props("dense").classes("goals")
    weight = ui.number("Weight of tag readings, 0 to 1", value=settings["coverage_weight"], step=0.1)
    weight.classes("w-full").on("change", apply).bind_visibility_from(goal, "value", value="coverage")
    ui.label("Limits").classes("heading").props("role=heading aria-level=2")
    counted = next((name for name in COUNTS if settings[name] is not None), "readers")
    with ui.grid(columns=2).classes("w-full gap-2"):
        count = (
            ui.number("Readers", value=settings[counted], min=0, format="%.15g")
            .props("stack-label")
            .on("change", apply)
        )
        kind = ui.select(_COUNTS, label="Counted as", value=counted, on_change=apply)
        texts = {
            "budget": text("budget", "Budget", "$60,000"),
            "max_error": text("max_error", "Target error", "20 s"),
        }
    texts["max_error"].bind_enabled_from(goal, "value", lambda chosen: chosen == "accuracy")
    count.set_enabled(settings["max_error"] is None or counted == "max_readers")
    ui.label("Rules").classes("heading").props("role=heading aria-level=2")
    with ui.grid(columns=2).classes("w-full gap-2"):
        texts |= {
            "min_spacing": text("min_spacing", "Least spacing", "0.5 mi"),
            "max_gap": text("max_gap", "Longest gap", "4 mi"),
        }
    traffic = ui.select(
        _TRAFFIC, label="Traffic, where not measured", value=settings["traffic"], on_change=apply
    ).classes("w-full")
