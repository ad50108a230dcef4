"""Segment statistics to the matrix of link benefits."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.corridor import Corridor
from pipeline.corridor.checks.edited_frames import checked
from pipeline.corridor.sites import enforce_site_limit
from pipeline.errors import Finding, InputError, ReaderplanError, listing, notices
from pipeline.goals.benefit.formulations import Formulation, find_formulation
from pipeline.goals.benefit.links import Links
from pipeline.network.graph import LENGTH_TOLERANCE
from pipeline.network.routes import quickest_routes
from pipeline.study import Study
from pipeline.traffic.measured.moments import Readings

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


_ROWS = 256  # made symmetric at a time, so that no third matrix is ever held


def benefit_matrix(study: Study, formulation: str | Formulation | None = None) -> pd.DataFrame:
    """Like the paper's Table 2: row = from site, column = to site, NaN = no link."""
    corridor = study.corridor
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
        benefits, warnings = _weighted_periods(study, function, name)
    benefits = checked(benefits, BENEFIT_MATRIX).rename_axis(index="from_site", columns="to_site")
    benefits.attrs = {"formulation": name, "warnings": notices(warnings, "formulation")}
    return benefits


def edited_matrix(corridor: Corridor, benefits: pd.DataFrame) -> pd.DataFrame:
    """A caller's own matrix, checked."""
    enforce_site_limit(len(corridor.sites), corridor.name)
    if len(lacking := pd.Index(corridor.sites["site"]).difference(checked(benefits, BENEFIT_MATRIX).index)):
        remedy = "Label rows and columns with ids as text"
        raise InputError(Finding(f"The benefits lack site {listing(lacking)}", remedy))
    return benefits


def pair_benefits(corridor: Corridor, benefits: pd.DataFrame) -> np.ndarray:
    """b_ij + b_ji for each two sites, and each site's own benefit on the diagonal."""
    ids = pd.Index(corridor.sites["site"])
    directed = benefits.reindex(index=ids, columns=ids).to_numpy(float)
    pairs = np.empty(directed.shape)
    for first in range(0, len(ids), _ROWS):
        block = slice(first, first + _ROWS)
        pairs[block] = np.nan_to_num(directed[block]) + np.nan_to_num(directed[:, block]).T
    np.fill_diagonal(pairs, np.nan_to_num(directed.diagonal()))
    return pairs


def _weighted_periods(study: Study, function: Formulation, name: str) -> tuple[pd.DataFrame, list[str]]:
    corridor, statistics = study.corridor, study.traffic.statistics
    assert corridor.segments is not None
    sites, longest = pd.Index(corridor.sites["site"]), corridor.settings.max_link_length
    others = corridor.segments.columns.difference(statistics.columns, sort=False).drop("row")
    statistics = statistics.merge(corridor.segments[["segment", "period", *others]], how="left")
    matrix, warnings = np.full((len(sites), len(sites)), np.nan), []
    for period, segments in statistics.groupby("period", sort=False):
        if not (weight := study.traffic.periods.get(period)):
            continue
        segments = segments.reset_index(drop=True)
        readings = Readings(study.traffic, segments, period)
        for routes in quickest_routes(study.network, segments["mean_s"].to_numpy()):
            links = Links(segments.copy(deep=False), routes, readings)
            benefit, start, end = _evaluate(function, name, links, len(routes.end)), routes.start, routes.end
            if longest:
                near = links.sum(segments["length_m"]) <= longest.metres * (1 + LENGTH_TOLERANCE)
                benefit, start, end = benefit[near], start[near], end[near]
            if len(bad := np.flatnonzero(~(benefit >= 0) | np.isinf(benefit))):
                link = f"{sites[start[bad[0]]]} to {sites[end[bad[0]]]}"
                message = f"The formulation {name} gives {benefit[bad[0]]} for the link from {link}"
                raise InputError(Finding(message, "Make it return finite numbers, 0 or more"))
            cells, cell = matrix.reshape(-1), start * len(sites) + end
            cells[cell] = np.nan_to_num(cells[cell])
            np.add.at(cells, cell, weight * benefit)  # two sites may be joined by several links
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
