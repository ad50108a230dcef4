"""Segment statistics to the matrix of link benefits."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.benefits.formulations import Formulation, find_formulation
from pipeline.benefits.links import Links
from pipeline.benefits.network import LENGTH_TOLERANCE, road_graph
from pipeline.benefits.readings import Readings
from pipeline.benefits.routes import quickest_routes
from pipeline.corridor import Corridor
from pipeline.corridor.sites import enforce_site_limit
from pipeline.corridor.stage import checked
from pipeline.errors import Finding, InputError, ReaderplanError
from pipeline.lookup.statistics import STATISTICS, segment_statistics

# Checked as one array: thousands of columns would be slow one by one.
BENEFIT_MATRIX = pa.DataFrameSchema(
    checks=[
        pa.Check(
            lambda matrix: matrix.index.equals(matrix.columns), error="rows and columns name the same sites"
        ),
        pa.Check(
            lambda matrix: not ((values := matrix.to_numpy(float)) < 0).any() and not np.isinf(values).any(),
            error="benefits are finite and not negative",
        ),
    ],
    name="link benefits",
)


def link_benefits(
    corridor: Corridor, statistics: pd.DataFrame | None = None, formulation: str | Formulation | None = None
) -> pd.DataFrame:
    """Each link's benefit, like the paper's Table 2: row = from site, column = to site, NaN = no link.

    `statistics` defaults to those of `segment_statistics`, and `formulation` (a name or a function) to
    the corridor's setting. The frame's `attrs` hold the "formulation" and any "warnings".
    """
    chosen = formulation or corridor.settings.formulation
    function = find_formulation(chosen) if isinstance(chosen, str) else chosen
    name = chosen if isinstance(chosen, str) else getattr(chosen, "__name__", "custom")
    if corridor.given_benefits is not None:
        benefits = corridor.given_benefits.copy(deep=False)
        warnings = (
            [f"The formulation {name} is not used: benefits.csv gives the benefits."] if name != "b1" else []
        )
        name = "given"
    else:
        enforce_site_limit(len(corridor.sites), corridor.inputs.files["segments"].name)
        statistics = segment_statistics(corridor) if statistics is None else checked(statistics, STATISTICS)
        benefits, warnings = _weighted_periods(corridor, statistics, function, name)
    benefits = checked(benefits, BENEFIT_MATRIX).rename_axis(index="from_site", columns="to_site")
    benefits.attrs = {"formulation": name, "warnings": tuple(warnings)}
    return benefits


def _weighted_periods(
    corridor: Corridor, statistics: pd.DataFrame, function: Formulation, name: str
) -> tuple[pd.DataFrame, list[str]]:
    assert corridor.segments is not None
    sites, longest = pd.Index(corridor.sites["site"]), corridor.settings.max_link_length
    others = corridor.segments.columns.difference(statistics.columns, sort=False).drop("row")
    statistics = statistics.merge(corridor.segments[["segment", "period", *others]], how="left")
    matrix, warnings = np.full((len(sites), len(sites)), np.nan), []
    for period, segments in statistics.groupby("period", sort=False):
        if not (weight := corridor.periods[period]):
            continue
        segments = segments.reset_index(drop=True)
        readings = Readings(corridor.travel_times, segments, period)
        for routes in quickest_routes(road_graph(segments, "mean_s"), sites):
            links = Links(segments.copy(deep=False), routes, readings)
            benefit, start, end = _evaluate(function, name, links, len(routes.end)), routes.start, routes.end
            if longest:
                near = links.sum(segments["length_m"]) <= longest.metres * (1 + LENGTH_TOLERANCE)
                benefit, start, end = benefit[near], start[near], end[near]
            if len(bad := np.flatnonzero(~(benefit >= 0) | np.isinf(benefit))):
                link = f"{sites[start[bad[0]]]} to {sites[end[bad[0]]]}"
                message = f"The formulation {name} gives {benefit[bad[0]]} for the link from {link}"
                raise InputError(Finding(message, "Make it return finite numbers, 0 or more"))
            matrix[start, end] = np.nan_to_num(matrix[start, end]) + weight * benefit
        warnings += readings.warnings
    return pd.DataFrame(matrix, sites, sites, copy=False), warnings


def _evaluate(function: Formulation, name: str, links: Links, count: int) -> np.ndarray:
    try:
        with np.errstate(all="ignore"):  # what comes of a division by zero is reported with its link
            return np.broadcast_to(np.asarray(function(links), dtype=float), count)
    except ReaderplanError:
        raise
    except Exception as error:  # users' code can raise anything
        remedy = "It must take `links` and return one number for each, as links.sum(...) does"
        raise InputError(Finding(f"The formulation {name} failed with {error!r}", remedy)) from error
