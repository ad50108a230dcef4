"""Which links are freeway, which are ramps, and which are streets.

The specification has no list of types. Words like `freeway` are believed. The number 1 is only a custom,
of osm2gmns and DTALite, so it is checked against the links' speeds and capacities.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

import pandas as pd

from pipeline.errors import InputError, counted, listing, suggest
from pipeline.files.reading import Sheet, clean_id, snake_case
from pipeline.importers.freeway import LinkRole
from pipeline.importers.gmns import units
from pipeline.importers.gmns.capacity import stated_capacities
from pipeline.importers.gmns.tables import ENDS, TYPE_COLUMNS, YES, ids_of, rough_numbers, text_of
from pipeline.importers.request import Request

_RAMP = r"ramp|_link$|^(?:freeway|fwy|system)_.*connector"
_FREEWAY = r"freeway|motorway|interstate|expressway|^fwy"
_CUSTOMARY_FREEWAY = "1"
_CUSTOMARY_CONNECTOR = "0"
_EVERY_TYPE = "all"
_HOW_TO_CHOOSE = "Say which are freeway with --freeway-types, like --freeway-types 2,3"
_MOST_TYPES_LISTED = 20

_SLOWEST_FREEWAY_MPH = 45
_LEAST_FREEWAY_CAPACITY = 1300  # in a lane; a street with signals has less
_USUAL_FREEWAY_CAPACITY = 1800
_STREET_SPEED_SHARE = 0.7  # of the top speed; a freeway's slow stretches are faster than this
_MOST_RAMP_SHARE = 0.3  # of a network's length; where more is slow, it is not only ramps


def link_roles(
    sheet: Sheet, centroids: Collection[str], config: Mapping[str, str], request: Request
) -> tuple[pd.Series, list[str]]:
    """Return each link's role, which is blank for a street, and notes on how they were told."""
    roles = pd.Series(None, sheet.cells.index, dtype=object)
    if (request.freeway_types or "").lower() == _EVERY_TYPE:
        return roles.fillna(LinkRole.EITHER), ["Every link is taken as freeway, as --freeway-types says."]
    column = _type_column(sheet, request)
    if column is None:
        freeway, notes = _freeway_without_types(sheet, centroids, request)
        return roles.mask(freeway, LinkRole.EITHER), notes

    types = _types(sheet, column)
    ramp = types.str.contains(_RAMP)
    notes = []
    if request.freeway_types:
        freeway = types.isin(_types_asked_for(sheet, column, request.freeway_types))
        ramp &= ~freeway
    elif (types.str.contains(_FREEWAY) & ~ramp).any() or not (types == _CUSTOMARY_FREEWAY).any():
        freeway = types.str.contains(_FREEWAY)
    else:
        number, notes = _numbered_freeway(sheet, column, centroids, config, request)
        freeway = types == number
    ramp |= freeway & text_of(sheet, "is_link").str.lower().isin(YES)
    if not (freeway & ~ramp).any():
        present = listing(sheet.cells[column].value_counts().index, _MOST_TYPES_LISTED)
        remedy = f"Write freeway for the mainline and ramp for its ramps. Or: {_HOW_TO_CHOOSE}"
        message = f"No link is a freeway; there are {present}"
        raise InputError(sheet.finding(message, remedy, sheet.header_row, column))

    # A type like primary_link does not show that the freeway's own ramps are marked.
    marks_its_ramps = (ramp & (freeway | types.str.contains(f"ramp|{_FREEWAY}"))).any()
    roles[freeway] = LinkRole.MAINLINE if marks_its_ramps else LinkRole.EITHER
    roles[ramp] = LinkRole.RAMP
    taken = listing(sheet.cells[column][freeway & ~ramp].unique())
    return roles, [f"By {column}, these are taken as freeway: {taken}.", *notes]


def _types(sheet: Sheet, column: str) -> pd.Series:
    written = ids_of(sheet, column)
    return written.map({name: snake_case(name) for name in written.unique()})


def _type_column(sheet: Sheet, request: Request) -> str | None:
    """Return the first column that has the types asked for, or that says freeway, or else that is filled."""
    filled = [name for name in TYPE_COLUMNS if (text_of(sheet, name) != "").any()]
    for column in filled:
        types = _types(sheet, column)
        if request.freeway_types:
            fits = set(_listed_types(request.freeway_types)) <= set(types)
        else:
            fits = types.str.contains(_FREEWAY).any()
        if fits:
            return column
    return filled[0] if filled else None


def _listed_types(flag_value: str) -> list[str]:
    return [snake_case(clean_id(name)) for name in flag_value.split(",") if name.strip()]


def _types_asked_for(sheet: Sheet, column: str, flag_value: str) -> list[str]:
    """Return the types that --freeway-types lists. Raises InputError if no link has one of them."""
    present = _types(sheet, column).unique()
    asked = _listed_types(flag_value)
    for name in asked:
        if name not in present:
            message = f"--freeway-types names {name!r}, which no link has"
            raise InputError(sheet.finding(message, suggest(name, present), sheet.header_row, column))
    return asked


def _is_road(sheet: Sheet, centroids: Collection[str]) -> pd.Series:
    """Mark the links that meet no centroid. The speed of one that does is made up."""
    starts, ends = (ids_of(sheet, end) for end in ENDS)
    return ~starts.isin(centroids) & ~ends.isin(centroids)


def _freeway_without_types(
    sheet: Sheet, centroids: Collection[str], request: Request
) -> tuple[pd.Series, list[str]]:
    """Mark every link as freeway, but for the slow ones where those are too many to be its ramps."""
    if request.freeway_types:
        remedy = f"Add the column, or give --freeway-types {_EVERY_TYPE}"
        message = "--freeway-types is given, but the links have no type"
        raise InputError(sheet.finding(message, remedy, sheet.header_row, TYPE_COLUMNS[0]))
    speed = rough_numbers(sheet, "free_speed")
    top_speed = speed[_is_road(sheet, centroids)].max()
    is_slow = (speed > 0) & (speed < _STREET_SPEED_SHARE * top_speed)
    length = rough_numbers(sheet, "length").fillna(1.0)
    if length[is_slow].sum() <= _MOST_RAMP_SHARE * length.sum():
        note = "link.csv has no facility_type, so every link is taken as freeway."
        return pd.Series(True, speed.index), [note]
    note = (
        f"link.csv has no facility_type. Streets are taken to be the {counted(is_slow.sum(), 'link')} with a "
        f"free_speed under {_STREET_SPEED_SHARE * top_speed:.3g}, and the rest as freeway "
        f"(--freeway-types {_EVERY_TYPE} takes every link)."
    )
    return ~is_slow, [note]


def _numbered_freeway(
    sheet: Sheet, column: str, centroids: Collection[str], config: Mapping[str, str], request: Request
) -> tuple[str, list[str]]:
    """Return the number of the freeway's type, and a note if it is not the customary one.

    Raises:
        InputError: The customary one is like a street, and not exactly one other is plainly a freeway.
    """
    by_type = _medians_by_type(sheet, column, centroids)
    if _CUSTOMARY_FREEWAY not in by_type.index:
        return _CUSTOMARY_FREEWAY, []
    numbers = pd.DataFrame(
        {name: rough_numbers(sheet, name) for name in ("free_speed", *units.SPEEDS_WITH_UNITS)}
    )
    numbers[units.RAW_SPEED] = text_of(sheet, units.RAW_SPEED)
    least_mph, most_mph = units.possible_mph(by_type["speed"], numbers, config, request)
    has_capacity = by_type["capacity"] >= _LEAST_FREEWAY_CAPACITY
    is_street = (most_mph < _SLOWEST_FREEWAY_MPH) | (by_type["capacity"] < _LEAST_FREEWAY_CAPACITY)

    # In an unknown unit, a speed of 56 may be a freeway's in mph. It is in doubt beside one of 105.
    is_outrun = by_type["speed"] < _STREET_SPEED_SHARE * by_type["speed"][~is_street].max()
    is_in_doubt = is_outrun & (least_mph < _SLOWEST_FREEWAY_MPH) & ~has_capacity
    is_in_doubt |= _is_lesser_road(by_type)
    if not is_street[_CUSTOMARY_FREEWAY] and not is_in_doubt[_CUSTOMARY_FREEWAY]:
        return _CUSTOMARY_FREEWAY, []

    is_freeway = ~is_street & ~is_outrun & (has_capacity | (least_mph >= _SLOWEST_FREEWAY_MPH))
    freeways = list(by_type.index[is_freeway])
    doubt = f"Type {_CUSTOMARY_FREEWAY} often means freeway, but here it is like a street"
    if is_street[_CUSTOMARY_FREEWAY] and len(freeways) == 1:
        evidence = _described(by_type.loc[[_CUSTOMARY_FREEWAY, *freeways]])
        return freeways[0], [f"{doubt}: {evidence}. To choose otherwise, give --freeway-types."]
    raise InputError(
        sheet.finding(f"{doubt}: {_described(by_type)}", _HOW_TO_CHOOSE, sheet.header_row, column)
    )


def _is_lesser_road(by_type: pd.DataFrame) -> pd.Series:
    """Mark the types with too little capacity for a usual freeway, where a faster type has enough."""
    has_enough = by_type["capacity"] >= _USUAL_FREEWAY_CAPACITY
    has_less = by_type["capacity"] < _USUAL_FREEWAY_CAPACITY
    return has_less & (by_type["speed"] < by_type["speed"][has_enough].max())


def _medians_by_type(sheet: Sheet, column: str, centroids: Collection[str]) -> pd.DataFrame:
    """Return the median speed and capacity of each type of road, as written. Connectors are left out."""
    speed = rough_numbers(sheet, "free_speed")
    capacity = stated_capacities(rough_numbers(sheet, "capacity"))
    links = pd.DataFrame(
        {"type": _types(sheet, column), "speed": speed.where(speed > 0), "capacity": capacity}
    )
    is_road = _is_road(sheet, centroids) & ~links["type"].isin(["", _CUSTOMARY_CONNECTOR])
    return links[is_road].groupby("type").median()


def _described(by_type: pd.DataFrame) -> str:
    """Describe each type like `type 1 has free_speed 35 and capacity 900`."""
    phrases = []
    for name, medians in by_type.rename(columns={"speed": "free_speed"}).head(_MOST_TYPES_LISTED).iterrows():
        figures = " and ".join(f"{column} {value:,g}" for column, value in medians.dropna().items())
        phrases.append(f"type {name} has {figures or 'no figures'}")
    return "; ".join(phrases)
