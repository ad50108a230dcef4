"""Every column of a corridor's tables: its type, its checks and its other spellings, declared once."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandera.pandas as pa

from pipeline.corridor.inventory.agency_headers import (
    INVENTORY_HEADERS,
    POLE_HEADERS,
    RAMP_HEADERS,
    SEGMENT_HEADERS,
    SITE_HEADERS,
    any_of,
)
from pipeline.files.reading import snake_case
from pipeline.files.units import METRES, MPH, spellings

DEFAULT_FFS_MPH = 65.0
STATUSES = ("candidate", "required", "existing", "forbidden")

NOT_NEGATIVE = pa.Check.ge(0, error="Cannot be negative: Give 0 or more")
POSITIVE = pa.Check.gt(0, error="Must be more than 0: Correct it")
A_TRAVEL_TIME = pa.Check.ge(0.001, error="A travel time must be more than 0: Give it in seconds")
_WHOLE = pa.Check(
    lambda lanes: lanes % 1 == 0, error="Not a whole number: Split the segment where lanes change"
)

_TYPES = {
    "basic": ("basic_freeway", "basic_segment", "basic_freeway_segment", "mainline"),
    "merge": ("merging", "on_ramp", "onramp", "merge_segment"),
    "diverge": ("diverging", "off_ramp", "offramp", "diverge_segment"),
    "weave": ("weaving", "weave_segment", "weaving_segment"),
    "overlap": ("overlapping_ramp", "overlappingramp", "ramp_overlap", "overlapping"),
}


def segment_type(text: str) -> str:
    """The type that `Weaving`, `On-Ramp` or `Toll Plaza` stands for."""
    name = snake_case(text)
    return next((kind for kind, others in _TYPES.items() if name in others), name)


def number(
    *checks: pa.Check, required: bool = False, blank: bool = True, about: str = "", **metadata: Any
) -> pa.Column:
    """A column of numbers. `about` is shown when a required one is missing."""
    return pa.Column(
        float, list(checks), nullable=blank, required=required, description=about, metadata=metadata
    )


def text(
    *checks: pa.Check, required: bool = False, blank: bool = True, unique: bool = False, **metadata: Any
) -> pa.Column:
    return pa.Column(None, list(checks), nullable=blank, unique=unique, required=required, metadata=metadata)


SEGMENTS = pa.DataFrameSchema(
    {
        "segment": text(id=True, aliases=["segment_id"]),
        "from_node": text(
            id=True, aliases=["start_node", "from_node_id"], like="^from$|^start$|upstream_node"
        ),
        "to_node": text(id=True, aliases=["end_node", "to_node_id"], like="^to$|^end$|downstream_node"),
        "period": text(id=True, aliases=["time_period", "analysis_period"], like="period|time_of_day"),
        "type": text(spelling=segment_type, aliases=["segment_type", "seg_type"]),
        **{f"length_{unit}": number(POSITIVE) for unit in METRES},
        "lanes": number(POSITIVE, _WHOLE, aliases=["number_of_lanes"]),
        "demand_vph": number(
            NOT_NEGATIVE, aliases=["mainline_demand_vph"], like="volume|^flow|^demand|aadt|^dhv"
        ),
        **{
            f"{ramp}_vph": number(
                NOT_NEGATIVE,
                aliases=[f"{ramp}_{word}_vph" for word in ("demand", "volume", "flow")],
                like=f"{ramp.replace('_', '_?')}_(?:dem|vol|flow)",
            )
            for ramp in ("on_ramp", "off_ramp")
        },
        **{
            f"ffs_{unit}": number(
                POSITIVE,
                aliases=[f"free_flow_speed_{unit}", f"free_speed_{unit}"],
                like="ffs|^speed(?:_mph|_kmh)?$|free.*speed|speed_limit|posted",
            )
            for unit in MPH
        },
        "mean_s": number(
            A_TRAVEL_TIME, aliases=["mean_travel_time_s"], like="travel_time|(?:mean|avg|average)_(?:time|tt)"
        ),
        "std_s": number(NOT_NEGATIVE, aliases=["std_dev_s", "sd_s", "stdev_s"], like="std|^sd|deviation"),
    },
    name="segments",
    metadata={
        "keys": ["segment", "from_node", "to_node", "type"],
        "hints": any_of(
            SEGMENT_HEADERS | INVENTORY_HEADERS,
            *SEGMENT_HEADERS,
            "begin_mp",
            "end_mp",
            "begin_km",
            "end_km",
            "aadt",
        ),
        "needs": "a length (like length_mi, or begin_mp and end_mp), and either type, lanes and demand_vph, "
        "or mean_s and std_s",
    },
)

SITES = pa.DataFrameSchema(
    {
        "site": text(required=True, blank=False, unique=True, id=True, aliases=["site_id"]),
        "cost": number(NOT_NEGATIVE, required=True, about="If costs are unknown, give every site 1"),
        "status": text(
            pa.Check.isin(
                STATUSES,
                error="This could mean more than one status: Use one of candidate (may get a reader), "
                "required (must get one), existing (has one) or forbidden",
            ),
            spelling=snake_case,
            aliases=["site_status", "reader_status"],
            like="status|^existing|^required|^forbidden|^has_.*reader",
        ),
        "name": text(aliases=["site_name"]),
        "lat": number(
            pa.Check.in_range(-90, 90, error="Not a latitude: Give degrees, -90 to 90"), aliases=["latitude"]
        ),
        "lon": number(
            pa.Check.in_range(-180, 180, error="Not a longitude: Give degrees, -180 to 180"),
            aliases=["longitude", "long", "lng"],
        ),
    },
    name="sites",
    metadata={
        "keys": ["site"],
        "hints": any_of(SITE_HEADERS | POLE_HEADERS, "site", "cost", "milepost", "km"),
    },
)

_FACTOR = pa.Check.in_range(0, 100, include_min=False, error="Not a share: Write it like 0.09, 9 or 9%")
_ROAD = {"route": text(id=True), "direction": text()}

# The columns of a road kept by milepost. Beside from_node and to_node they are the user's own.
INVENTORY = pa.DataFrameSchema(
    {
        **_ROAD,
        **{f"{side}_{unit}": number(blank=False) for side in ("begin", "end") for unit in ("mp", "km")},
        **{name: number(NOT_NEGATIVE) for name in ("aadt", "directional_aadt")},
        **{name: number(_FACTOR) for name in ("k_factor", "d_factor")},
        "total_lanes": number(POSITIVE),
        **{f"posted_{unit}": number(POSITIVE) for unit in MPH},
    }
)
POLES = pa.DataFrameSchema(
    {
        **_ROAD,
        "milepost": number(),
        "km": number(),
        "nodes": text(),
        "zone": text(id=True),
        "existing": text(),
    }
)
RAMPS = pa.DataFrameSchema(
    {
        **_ROAD,
        "milepost": number(blank=False),
        "km": number(blank=False),
        "type": text(required=True, blank=False),
        "period": text(id=True, aliases=["time_period", "analysis_period"]),
        "ramp_vph": number(NOT_NEGATIVE),
        "aadt": number(NOT_NEGATIVE),
    },
    name="ramps",
    metadata={"hints": any_of(RAMP_HEADERS, *RAMP_HEADERS)},
)

BENEFITS = pa.DataFrameSchema(
    {
        "from_site": text(required=True, blank=False, id=True, aliases=["from"]),
        "to_site": text(required=True, blank=False, id=True, aliases=["to"]),
        "benefit": number(NOT_NEGATIVE, required=True, blank=False),
    },
    name="benefits",
    metadata={"keys": ["from_site", "to_site"]},
)

TRAVEL_TIMES = pa.DataFrameSchema(
    {
        "timestamp": text(required=True, blank=False),
        "segment": text(required=True, blank=False, id=True),
        "travel_time_s": number(required=True, aliases=["travel_time_seconds"]),
        "period": text(id=True),
    },
    name="travel_times",
    metadata={"keys": ["timestamp", "segment"]},
)

TRIPS = pa.DataFrameSchema(
    {
        **{
            f"{end}_node": text(
                required=True,
                blank=False,
                id=True,
                aliases=[
                    end,
                    word,
                    f"{word[0]}_zone_id",
                    *(
                        f"{side}_{of}"
                        for side in (end, word, word[0])
                        for of in ("zone", "taz", "node", "node_id", "site", "id")
                    ),
                ],
            )
            for end, word in (("from", "origin"), ("to", "destination"))
        },
        "trips": number(NOT_NEGATIVE, required=True, aliases=["volume", "demand", "flow", "vehicles"]),
        "period": text(id=True, aliases=["time_period"]),
    },
    name="trips",
    metadata={"keys": ["from_node", "to_node"]},
)

ZONES = pa.DataFrameSchema(
    {
        "node": text(required=True, blank=False, id=True, aliases=["node_id", "site"]),
        "zone": text(required=True, id=True, aliases=["zone_id", "taz"]),
    },
    name="zones",
)

# Axes of lookup tables that are worked out from other columns, and the columns each needs.
DERIVED_AXES = {
    "demand_vphpl": ("demand_vph", "lanes"),
    "on_ramp_share": ("demand_vph",),
    "off_ramp_share": ("demand_vph",),
}


def segments_schema(axes: Iterable[str]) -> pa.DataFrameSchema:
    """SEGMENTS, and the columns that users' lookup tables have as axes."""
    own = {name for axis in axes if axis not in DERIVED_AXES for name in spellings(axis)}
    added = {name: number() for name in sorted(own) if name not in SEGMENTS.columns}
    return SEGMENTS.add_columns(added) if added else SEGMENTS
