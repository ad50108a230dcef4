"""The units of a GMNS network. config.csv should state them, but is often absent or wrong."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.errors import Finding, InputError, counted
from pipeline.files.reading import snake_case
from pipeline.files.units import METRES, MPH
from pipeline.importers.request import Request
from pipeline.importers.roads.geography import line_metres
from pipeline.importers.roads.geometry_check import length_notes

_DAILY = ("aadt", "adt")
VOLUMES = ("observed_volume", "obs_volume", "volume", "ref_volume", *_DAILY)  # the first with values is used

_LENGTH_WORDS = {"mi": r"mi(les?)?", "km": r"km|kilomet.*", "ft": r"ft|f(oo|ee)t", "m": r"m|met(er|re)s?"}
_SPEED_WORDS = {
    "mph": r"mph|mi(les?)?_(per_)?(h|hr|hour)",
    "kmh": r"kmh|kph|kmph|(km|kilomet(er|re)s?)_(per_)?(h|hr|hour)",
    "mps": r"mps|(m|met(er|re)s?)_(per_)?(s|sec|second)",
    "fps": r"fps|(ft|feet)_(per_)?(s|sec|second)",
}
_MPH = MPH | {"mps": 3600 / METRES["mi"], "fps": 3600 / 5280}
_IN_METRES = r"(?i)utm|\b(?:32[67]\d\d|269[012]\d|258\d\d|3857|5070|27700)\b"  # common projections
_SLOWEST = 40  # as a freeway's speed, a smaller number is in no unit that can be guessed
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
    elif stated is not None or re.search(_IN_METRES, config.get("crs", "")):
        fitting = _on_a_plane(links, config, stated, file) if not request.length_unit else None
    in_degrees = "4326" in config.get("crs", "") or written.isna().all()
    geographic = bool(drawn.notna().all() and (fitting or in_degrees))

    if said and not (stated or fitting or request.length_unit) and written.notna().any():
        raise InputError(
            Finding(
                f"The unit of length {said!r} in config.csv is not known",
                "Give --length-unit m, km, ft or mi",
                file,
            )
        )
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
    if geographic:
        notes += length_notes("link " + links["link_id"].fillna(links["from_node_id"]), metres, drawn)
    else:
        notes.append("The coordinates do not seem to be degrees, so sites have no lat and lon.")
    return metres, geographic, notes


def _on_a_plane(links: pd.DataFrame, config: Mapping[str, str], stated: str | None, file: str) -> str | None:
    """The unit that fits projected coordinates.

    Those are in metres or feet, unless they are a mere sketch.
    """
    drawn = links["shape"].map(lambda shape: np.hypot(*np.diff(shape, axis=0).T).sum())
    ratio = (drawn / links["length"])[(drawn > 0) & (links["length"] > 0)].median()

    def fits(unit: str, plane: str) -> bool:
        return bool(1 / _FITS < ratio * METRES[plane] / METRES[unit] < _FITS)

    if re.search(_IN_METRES, config.get("crs", "")):
        return next((unit for unit in METRES if fits(unit, "m")), None)
    projected = np.abs(np.concatenate(links["shape"].tolist())).max() > 100_000
    if stated and projected and not np.isnan(ratio) and not (fits(stated, "m") or fits(stated, "ft")):
        message = f"config.csv gives lengths in {stated}, but a length of 1 is {ratio:.3g} in the coordinates"
        raise InputError(Finding(message, "Give --length-unit m, km, ft or mi", file))
    return None


def speeds(
    links: pd.DataFrame, freeway: pd.DataFrame, config: Mapping[str, str], request: Request
) -> tuple[pd.Series, list[str]]:
    """Free-flow speeds in mph, and notes."""
    written, said = links["free_speed"].where(links["free_speed"] > 0), snake_case(config.get("speed", ""))
    if written.isna().all():
        return written, []
    fast = freeway.assign(speed=written).dropna(subset="speed").sort_values("speed")
    lane_metres = (
        fast["length_m"] * fast["lanes"].fillna(1).clip(lower=1)
    ).cumsum()  # so that ramps count for little
    median = fast["speed"][lane_metres >= lane_metres.max() / 2].min() if len(fast) else written.median()
    stated = next((unit for unit, words in _SPEED_WORDS.items() if re.fullmatch(words, said)), None)
    remedy, file = "Give --speed-unit mph, kmh or mps", str(request.inventory)
    if request.speed_unit:
        unit, why = request.speed_unit, "as --speed-unit says"
    elif said and not stated:
        raise InputError(
            Finding(f"The unit of speed {config['speed']!r} in config.csv is not known", remedy, file)
        )
    elif stated and median * _MPH[stated] <= _SURELY_KMH:
        unit, why = stated, "as config.csv says"
    elif _SURELY_MPH < median <= _SURELY_KMH or median < _SLOWEST or stated not in (None, "mph"):
        raise InputError(Finding(f"A free_speed of {median:g} could be in mph or km/h, or m/s", remedy, file))
    else:
        unit, why = "kmh" if median > _SURELY_KMH else "mph", f"since the median is {median:g} (--speed-unit)"
    spelt = {"kmh": "km/h", "mps": "m/s", "fps": "ft/s"}.get(unit, unit)
    return written * _MPH[unit], [f"free_speed is read in {spelt}, {why}."]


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
