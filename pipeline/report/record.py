"""plan.json: the answer, and what makes the run repeatable."""

from __future__ import annotations

import dataclasses
import json
from typing import Any

from pipeline.planning import Plan
from pipeline.version import __version__

FORMAT_VERSION = 1


def plan_record(plan: Plan) -> dict[str, Any]:
    corridor, solution, stretch = plan.corridor, plan._solution, plan.longest_stretch
    return {
        "format_version": FORMAT_VERSION,
        "corridor": corridor.name,
        "formulation": plan.formulation,
        "sites": plan.sites,
        "chromosome": plan.chromosome,
        "objective": rounded(plan.objective),
        "cost": plan.cost,
        "upper_bound": rounded(plan.upper_bound),
        "gap": rounded(plan.gap),
        "optimal": bool(plan.optimal),
        "solver": solution.solver,
        "seed": corridor.settings.seed,
        "solve_seconds": round(solution.seconds, 4),
        "warnings": plan.warnings,
        "longest_stretch": stretch and dataclasses.asdict(stretch),
        "settings": corridor.settings.model_dump(mode="json"),
        "version": __version__,
        "inputs": corridor.inputs.hashes,
    }


def rounded(value: float | None) -> float | None:
    """Without the last digits, which are only the noise of adding floats."""
    return None if value is None else float(f"{value:.14g}")


def json_text(record: object) -> str:
    return json.dumps(record, indent=2, allow_nan=False) + "\n"
