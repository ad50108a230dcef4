"""How much of the travel a plan times, in words, as a table and as JSON."""

from __future__ import annotations

from typing import Any

import pandas as pd

from pipeline.errors import listing, part_text
from pipeline.planning.result import Plan


def timed_sentences(plan: Plan) -> list[str]:
    """Say how much of the travel is timed, if the plan's goal shows that."""
    shares = plan.coverage
    if shares is None or plan.road is None:
        return []
    distance = "kilometres" if plan.road.unit == "km" else "miles"
    said = [
        f"The readers time {shares.pairs:.1%} of the origin-destination pairs, "
        f"{shares.trips:.1%} of the trips "
        f"and {shares.vehicle_miles:.1%} of the vehicle-{distance}."
    ]
    if _are_assumed(plan):
        said.append("Those trips are assumed, since there is no trips.csv.")
    if len(shares.missed):
        rows = missed_for_people(plan).head(3).itertuples(index=False)
        unit = "of the trips" if _are_assumed(plan) else "trips"
        flows = (f"{origin} to {destination} ({amount} {unit})" for origin, destination, amount, _ in rows)
        said.append(f"The largest flows missed are {listing(flows)}.")
    return said


def _are_assumed(plan: Plan) -> bool:
    """Assumed trips are no counts, so only their shares are given."""
    return plan.corridor.trips is None


def missed_for_people(plan: Plan) -> pd.DataFrame:
    assert plan.coverage is not None and plan.road is not None
    rows = plan.coverage.missed
    road = plan.road

    def place(end: str) -> str:
        return end if end in plan.corridor.trip_ends else road.place(end)

    if _are_assumed(plan):
        amounts = {"Share of trips": rows["share"].map(part_text)}
    else:
        amounts = {
            "Trips": rows["trips"].map(lambda trips: f"{trips:,.0f}" if trips >= 10 else f"{trips:.2g}")
        }
    columns = {
        "From": rows["origin"].map(place),
        "To": rows["destination"].map(place),
        **amounts,
        "Readers passed": rows["readers"],
    }
    return pd.DataFrame(columns).astype("str")


def coverage_record(plan: Plan) -> dict[str, Any] | None:
    if (shares := plan.coverage) is None:
        return None
    figures = {
        name: round(getattr(shares, name), 12) for name in ("pairs", "trips", "vehicle_miles", "readings")
    }
    missed = shares.missed.assign(trips=None) if _are_assumed(plan) else shares.missed
    return figures | {"missed": missed.to_dict("records")}
