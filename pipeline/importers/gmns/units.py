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
MOST_VPHPL = 3000  # no lane carries more in an hour

# Columns that some programs write beside `length` and `free_speed`, with the unit in the name.
LENGTHS_WITH_UNITS = {
    "vdf_length_mi": "mi",
    "length_mi": "mi",
    "length_km": "km",
    "length_ft": "ft",
    "length_m": "m",
}
SPEEDS_WITH_UNITS = {"vdf_free_speed_mph": "mph", "free_speed_mph": "mph", "free_speed_kmh": "kmh"}
RAW_SPEED = "free_speed_raw"  # of osm2gmns: the speed limit as OpenStreetMap has it, like "55 mph"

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
_SURELY_MPH = 75  # a median freeway speed up to this is in mph,
_SURELY_KMH = 85  # and one above this is in km/h
_SAME_SPEED = 0.04  # two columns agree within this share; km/h and ft/s differ by a tenth
_USUAL_LANES = 3  # where a link has none, only to tell daily volumes from hourly ones
_MOST_DEGREES = (180, 90)  # of longitude and of latitude
_LARGEST_SKETCH = 100_000  # larger coordinates are those of a real projection
_SPEED_NAMES = {"kmh": "km/h", "mps": "m/s", "fps": "ft/s"}
_GIVE_LENGTH_UNIT = "Give --length-unit m, km, ft or mi"


def lengths(
    links: pd.DataFrame, config: Mapping[str, str], request: Request, file: str
) -> tuple[pd.Series, bool, list[str]]:
    """Return the lengths in metres, whether the coordinates are degrees, and notes.

    The unit is that of --length-unit, or else the one that fits the coordinates, or else a column like
    length_mi, or else config.csv's.
    """
    written = links["length"]
    said = snake_case(config.get("long_length", ""))
    stated = length_unit_called(said)
    shown, shown_by = _length_unit_by_other_column(links)
    crs = config.get("crs", "")

    fitting = None
    drawn = pd.Series(np.nan, links.index)
    if (_absolute_coordinates(links) <= _MOST_DEGREES).all():
        drawn = links["shape"].map(line_metres)
        fitting = _fitting_unit(_scale(drawn, written))
    elif not request.length_unit:
        fitting = _on_a_plane(links, crs, None if shown else stated, file)
    in_degrees = "4326" in crs or written.isna().all()  # EPSG:4326 is longitude and latitude
    geographic = bool(drawn.notna().all() and (fitting or in_degrees))

    unit = request.length_unit or fitting or shown or stated
    if unit is None and written.notna().any():
        message = "The unit of length cannot be told"
        if said:
            message = f"The unit of length {said!r} in config.csv is not known"
        raise InputError(Finding(message, _GIVE_LENGTH_UNIT, file))
    metres = written * METRES[unit] if unit else written
    if geographic:
        metres = metres.fillna(drawn)
    if metres.isna().any():
        remedy = "Fill it in, or give coordinates in degrees"
        row = int(metres.isna().idxmax())
        raise InputError(Finding("The link has no length", remedy, file, row, "length"))

    notes = []
    if unit:
        despite = f", though config.csv says {said}" if stated not in (None, unit) else ""
        notes.append(
            f"Lengths are read in {unit}, as {_why_length_unit(request, fitting, shown_by)}{despite}."
        )
    if written.isna().any():
        notes.append(f"{counted(written.isna().sum(), 'link')} with no length, measured on the map.")
    if geographic:
        notes += length_notes("link " + links["link_id"].fillna(links["from_node_id"]), metres, drawn)
    else:
        notes.append("The coordinates do not seem to be degrees, so sites have no lat and lon.")
    return metres, geographic, notes


def _unit_called(word: str, patterns: Mapping[str, str]) -> str | None:
    return next((unit for unit, pattern in patterns.items() if re.fullmatch(pattern, word)), None)


def length_unit_called(word: str) -> str | None:
    """Return the unit that a word like `Foot` or `kilometers` names, or None."""
    return _unit_called(snake_case(word), _LENGTH_WORDS)


def _length_unit_by_other_column(links: pd.DataFrame) -> tuple[str | None, str | None]:
    """Return the unit of `length` that a column like length_mi shows, and that column. Else both are None."""
    for column, own_unit in LENGTHS_WITH_UNITS.items():
        unit = _fitting_unit(_scale(links[column] * METRES[own_unit], links["length"]))
        if unit:
            return unit, column
    return None, None


def _why_length_unit(request: Request, fitting: str | None, shown_by: str | None) -> str:
    if request.length_unit:
        return "--length-unit says"
    if fitting:
        return "the coordinates show"
    return f"{shown_by} shows" if shown_by else "config.csv says"


def _absolute_coordinates(links: pd.DataFrame) -> np.ndarray:
    """Return every point of every link, without signs."""
    return np.abs(np.concatenate(links["shape"].tolist()))


def _scale(known: pd.Series, written: pd.Series) -> float:
    """Return what a written 1 comes to by the `known` values: the median over the links, or NaN."""
    return (known / written)[(known > 0) & (written > 0)].median()


def _fits(scale_m: float, unit: str) -> bool:
    """Say whether a length of 1 that is `scale_m` metres on the map can be in that unit."""
    return bool(1 / _FITS < scale_m / METRES[unit] < _FITS)


def _fitting_unit(scale_m: float) -> str | None:
    return next((unit for unit in METRES if _fits(scale_m, unit)), None)


def _on_a_plane(links: pd.DataFrame, crs: str, stated: str | None, file: str) -> str | None:
    """Return the unit of length that fits projected coordinates, if those are known to be in metres.

    Others are in metres or feet, unless they are a mere sketch. So they cannot tell the unit, but they
    can show that the stated one is wrong, which raises InputError.
    """
    in_metres = re.search(_IN_METRES, crs)
    if not in_metres and not stated:
        return None
    drawn = links["shape"].map(lambda shape: np.hypot(*np.diff(shape, axis=0).T).sum())
    scale = _scale(drawn, links["length"])
    if in_metres:
        return _fitting_unit(scale)
    projected = _absolute_coordinates(links).max() > _LARGEST_SKETCH
    if stated and projected and not np.isnan(scale):
        possible = _fits(scale, stated) or _fits(scale * METRES["ft"], stated)
        if not possible:
            message = (
                f"config.csv gives lengths in {stated}, but a length of 1 is {scale:.3g} in the coordinates"
            )
            raise InputError(Finding(message, _GIVE_LENGTH_UNIT, file))
    return None


def speeds(
    links: pd.DataFrame, freeway: pd.DataFrame, config: Mapping[str, str], request: Request
) -> tuple[pd.Series, float, list[str]]:
    """Return the free-flow speeds in mph, NaN where there is none; the mph in a free_speed of 1; and notes.

    Where free_speed is blank, a column like free_speed_mph stands in.
    """
    written = links["free_speed"].where(links["free_speed"] > 0)
    notes = []
    if written.isna().all():
        mph_a_unit = _MPH.get(request.speed_unit or _stated_speed_unit(config) or "", np.nan)
    else:
        unit, why = _speed_unit(links, _median_speed(written, freeway), config, request)
        mph_a_unit = _MPH[unit]
        notes.append(f"free_speed is read in {_SPEED_NAMES.get(unit, unit)}, {why}.")

    mph = written * mph_a_unit
    for column, own_unit in SPEEDS_WITH_UNITS.items():
        stands_in = mph.isna() & (links[column] > 0)
        if stands_in.any():
            mph = mph.mask(stands_in, links[column] * _MPH[own_unit])
            notes.append(
                f"{column} gives the speed of {counted(stands_in.sum(), 'link')} with no free_speed."
            )
    return mph, mph_a_unit, notes


def possible_mph(
    written: pd.Series, links: pd.DataFrame, config: Mapping[str, str], request: Request
) -> tuple[pd.Series, pd.Series]:
    """Return the least and the most mph that written speeds may stand for, before their unit is settled.

    A flag or another column of the `links` settles it. config.csv is often wrong about mph and km/h, so
    it only adds the other units.
    """
    unit = request.speed_unit or _speed_unit_by_other_column(links)[0]
    stated = _stated_speed_unit(config)
    if not unit and stated not in (None, "mph", "kmh"):
        unit = stated
    if unit:
        return written * _MPH[unit], written * _MPH[unit]
    return written * _MPH["kmh"], written


def _stated_speed_unit(config: Mapping[str, str]) -> str | None:
    return _unit_called(snake_case(config.get("speed", "")), _SPEED_WORDS)


def _speed_unit_by_other_column(links: pd.DataFrame) -> tuple[str | None, str | None]:
    """Return the unit of free_speed that a column like free_speed_mph shows, and that column, if any."""
    mph_by_column = {column: links[column] * _MPH[unit] for column, unit in SPEEDS_WITH_UNITS.items()}
    mph_by_column[RAW_SPEED] = links[RAW_SPEED].str.extract(r"^(\d+) ?mph$")[0].astype(float)
    for column, known_mph in mph_by_column.items():
        mph_a_unit = _scale(known_mph, links["free_speed"])
        for unit, mph in _MPH.items():
            if abs(mph_a_unit / mph - 1) < _SAME_SPEED:
                return unit, column
    return None, None


def _median_speed(written: pd.Series, freeway: pd.DataFrame) -> float:
    """Return the freeway's median speed as written, weighted by lane-metres so that ramps count little."""
    by_speed = freeway.assign(speed=written).dropna(subset="speed").sort_values("speed")
    if not len(by_speed):
        return written.median()
    lane_metres = (by_speed["length_m"] * by_speed["lanes"].fillna(1).clip(lower=1)).cumsum()
    return by_speed["speed"][lane_metres >= lane_metres.max() / 2].min()


def _speed_unit(
    links: pd.DataFrame, median: float, config: Mapping[str, str], request: Request
) -> tuple[str, str]:
    """Return the unit of speed and the reason for it.

    A column like free_speed_mph wins over config.csv, which is believed if its unit is plausible.
    """
    if request.speed_unit:
        return request.speed_unit, "as --speed-unit says"
    shown, shown_by = _speed_unit_by_other_column(links)
    if shown:
        return shown, f"as {shown_by} shows"
    said = config.get("speed", "")
    stated = _stated_speed_unit(config)
    if stated and median * _MPH[stated] <= _SURELY_KMH:
        return stated, "as config.csv says"

    if said and not stated:
        message = f"The unit of speed {config['speed']!r} in config.csv is not known"
    elif _SURELY_MPH < median <= _SURELY_KMH or median < _SLOWEST or stated not in (None, "mph"):
        message = f"A free_speed of {median:g} could be in mph or km/h, or m/s"
    elif median <= _SURELY_MPH and _fitting_unit(_scale(links["length_m"], links["length"])) == "km":
        message = f"A free_speed of {median:g} is like one in mph, but the lengths are in km"
    else:
        unit = "kmh" if median > _SURELY_KMH else "mph"
        return unit, f"since the median is {median:g} (--speed-unit)"
    raise InputError(Finding(message, "Give --speed-unit mph, kmh or mps", str(request.inventory)))


def volumes(links: pd.DataFrame, freeway: pd.DataFrame, request: Request) -> tuple[pd.Series, list[str]]:
    """Return the hourly volumes, NaN where there is none, and notes. Missing counts are often 0 or -1."""
    none = pd.Series(np.nan, links.index)
    column = next((name for name in VOLUMES if (freeway[name] > 0).any()), None)
    if not column:
        return none, []
    counts = links[column].where(links[column] > 0)
    lanes = freeway["lanes"].where(freeway["lanes"] > 0, _USUAL_LANES)
    per_lane = (counts[freeway.index] / lanes).median()
    if column not in _DAILY and per_lane <= MOST_VPHPL:
        return counts, [f"{column} is read as vehicles an hour. Values of 0 or less count as missing."]
    daily = f"{column} is taken as a daily volume in one direction (its median is {per_lane:,.0f} a lane)"
    if request.demand_vphpl:
        return none, [f"{daily}, so --demand-vphpl is used in its place."]
    peak = f"The peak hour's is {request.k_factor:g} of it (--k-factor)"
    return counts * request.k_factor, [f"{daily}. {peak}. Values of 0 or less count as missing."]
