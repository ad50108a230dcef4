"""The units of a GMNS network. config.csv should state them, but is often absent or wrong."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.errors import Finding, InputError, counted
from pipeline.files.reading import snake_case
from pipeline.files.units import METRES, MPH
from pipeline.importers.geography import line_metres
from pipeline.importers.request import Request

_DAILY = ("aadt", "adt")
VOLUMES = ("observed_volume", "obs_volume", "volume", "ref_volume", *_DAILY)  # the first with values is used

_LENGTH_WORDS = {"mi": r"mi(les?)?", "km": r"km|kilomet.*", "ft": r"ft|f(oo|ee)t", "m": r"m|met(er|re)s?"}
_FITS = 1.25  # a unit fits if it brings lengths within this factor of the map's; mi and km differ by 1.6
_SURELY_MPH, _SURELY_KMH = 75, 85  # for the median freeway speed
_MOST_VPHPL = 3000  # no lane carries more in an hour


def lengths(
    links: pd.DataFrame, config: Mapping[str, str], request: Request, file: str
) -> tuple[pd.Series, bool, list[str]]:
    """Lengths in metres, whether the coordinates are degrees, and notes."""
    written, said = links["length"], snake_case(config.get("long_length", ""))
    stated = next((unit for unit, words in _LENGTH_WORDS.items() if re.fullmatch(words, said)), None)
    fitting, drawn = None, pd.Series(np.nan, links.index)
    if (np.abs(np.concatenate(links["shape"].tolist())) <= (180, 90)).all():
        drawn = links["shape"].map(line_metres)
        ratio = (drawn / written)[(drawn > 0) & (written > 0)].median()
        fitting = next((unit for unit, metres in METRES.items() if 1 / _FITS < ratio / metres < _FITS), None)
    in_degrees = "4326" in config.get("crs", "") or written.isna().all()
    geographic = bool(drawn.notna().all() and (fitting or in_degrees))

    unit = request.length_unit or fitting or stated
    metres = (written * METRES.get(unit or "", np.nan)).fillna(drawn if geographic else np.nan)
    if unit is None and written.notna().any():
        raise InputError(
            Finding("The unit of length cannot be told", "Give --length-unit m, km, ft or mi", file)
        )
    if metres.isna().any():
        remedy = "Fill it in, or give coordinates in degrees"
        raise InputError(
            Finding("The link has no length", remedy, file, int(metres.isna().idxmax()), "length")
        )
    why = (
        "--length-unit says"
        if request.length_unit
        else "the coordinates show"
        if fitting
        else "config.csv says"
    )
    despite = f", though config.csv says {said}" if stated not in (None, unit) else ""
    notes = [f"Lengths are read in {unit}, as {why}{despite}."] if unit else []
    if written.isna().any():
        notes.append(f"{counted(written.isna().sum(), 'link')} with no length, measured on the map.")
    if not geographic:
        notes.append("The coordinates do not seem to be degrees, so sites have no lat and lon.")
    return metres, geographic, notes


def speeds(
    links: pd.DataFrame, freeway: pd.DataFrame, config: Mapping[str, str], request: Request
) -> tuple[pd.Series, list[str]]:
    """Free-flow speeds in mph, and notes."""
    written, said = links["free_speed"].where(links["free_speed"] > 0), snake_case(config.get("speed", ""))
    if written.isna().all():
        return written, []
    median = written[freeway.index].median()
    stated = "kmh" if said.startswith("k") else "mph" if said.startswith(("mp", "mi")) else None
    if request.speed_unit:
        unit, why = request.speed_unit, "as --speed-unit says"
    elif stated and not (stated == "mph" and median > _SURELY_KMH):
        unit, why = stated, "as config.csv says"
    elif _SURELY_MPH < median <= _SURELY_KMH:
        message = f"A free_speed of {median:g} could be in mph or km/h"
        raise InputError(Finding(message, "Give --speed-unit mph or kmh", str(request.inventory)))
    else:
        unit, why = "kmh" if median > _SURELY_KMH else "mph", f"since the median is {median:g} (--speed-unit)"
    return written * MPH[unit], [f"free_speed is read in {unit.replace('kmh', 'km/h')}, {why}."]


def volumes(links: pd.DataFrame, freeway: pd.DataFrame, request: Request) -> tuple[pd.Series, list[str]]:
    """Hourly volumes, NaN where there is none, and notes. Missing counts are often written 0 or -1."""
    none = pd.Series(np.nan, links.index)
    if not (column := next((name for name in VOLUMES if (freeway[name] > 0).any()), None)):
        return none, []
    counts = links[column].where(links[column] > 0)
    per_lane = (counts[freeway.index] / freeway["lanes"].where(freeway["lanes"] > 0, 3)).median()
    if column not in _DAILY and per_lane <= _MOST_VPHPL:
        return counts, [f"{column} is read as vehicles an hour. Values of 0 or less count as missing."]
    daily = f"{column} is taken as a daily volume in one direction (its median is {per_lane:,.0f} a lane)"
    if request.demand_vphpl:
        return none, [f"{daily}, so --demand-vphpl is used in its place."]
    peak = f"The peak hour's is {request.k_factor:g} of it (--k-factor)"
    return counts * request.k_factor, [f"{daily}. {peak}. Values of 0 or less count as missing."]
