"""How much of the travel a plan times, in words, as a table and as JSON."""

from __future__ import annotations

from typing import Any

import pandas as pd

from pipeline.errors import listing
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
    if len(shares.missed):
        flows = (
            f"{row.From} to {row.To} ({row.Trips} trips)"
            for row in missed_for_people(plan).head(3).itertuples()
        )
        said.append(f"The largest flows missed are {listing(flows)}.")
    return said


def missed_for_people(plan: Plan) -> pd.DataFrame:
    assert plan.coverage is not None and plan.road is not None
    rows = plan.coverage.missed
    road = plan.road

    def place(end: str) -> str:
        return end if end in plan.corridor.trip_ends else road.place(end)

    columns = {
        "From": rows["origin"].map(place),
        "To": rows["destination"].map(place),
        "Trips": rows["trips"].map(lambda trips: f"{trips:,.0f}" if trips >= 10 else f"{trips:.2g}"),
        "Readers passed": rows["readers"],
    }
    return pd.DataFrame(columns).astype("str")


def coverage_record(plan: Plan) -> dict[str, Any] | None:
    if (shares := plan.coverage) is None:
        return None
    figures = {
        name: round(getattr(shares, name), 12) for name in ("pairs", "trips", "vehicle_miles", "readings")
    }
    return figures | {"missed": shares.missed.to_dict("records")}
