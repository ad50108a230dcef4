"""The headers that agencies use, as a regular expression for each of our columns.

A pattern must match the whole header, in snake_case and with its unit shortened: `Segment Length (miles)`
is matched as `segment_length_mi`. Where a header fits two patterns, the earlier one takes it.
"""

from __future__ import annotations

from collections.abc import Mapping

# A milepost: `mp`, `mile_marker`, `postmile`, `ref_point`.
_POST = (
    r"(?:mp|mile_?(?:post|point|marker)|mm|mile|mi|pm|post_?mile|log_?mile|ref_?p(?:oin|os)t|rp|measure|"
    r"meas)(?:_mi)?"
)
# A kilometre post: `km`, `kp`, `kilometre_point`.
_KM = r"(?:km|kp|(?:km|kilomet(?:er|re))(?:_?(?:post|point|marker))?|chainage_km)"
_BEGIN = r"(?:begin(?:ning)?|beg|bgn|start|from|b)"
_END = r"(?:end(?:ing)?|to|e)"
# A volume that says it is hourly: `pm_peak_hour_volume`, `hourly_flow`, `phv`, `volume_vph`.
_HOURLY = (
    r"(?:(?:am_|pm_|dir(?:ectional)?_)*(?:peak|pk|design)_?(?:hour|hr)(?:ly)?(?:_(?:vol(?:ume)?|flow|"
    r"demand|traffic))?|hourly_(?:vol(?:ume)?|flow)|phv|ddhv|vph)"
)
_FLOW = rf"(?:{_HOURLY}(?:_vph)?|(?:vol(?:ume)?|flow|demand|traffic)_vph)"
# A speed limit: `posted_speed`, `speed_limit`, `spd_limt`.
_LIMIT = r"(?:posted(?:_speed)?(?:_limit)?|speed_?limit|spd_?limi?t)"
_ROAD = {
    "route": r"(?:route|rte|highway|hwy|road(?:way)?|freeway|fwy)(?:_?(?:id|name|no|num(?:ber)?))?",
    "direction": r"(?:travel_|route_|rte_)?dir(?:ection)?(?:_of_travel)?|bound|carriageway",
}
# Where a pole or a ramp stands: `milepost`, `gore_mp`, `mile_location`.
_AT = r"(?:(?:gore|approx|at|location|position|pole|site|asset|ramp)_)?"
_POINT = {"milepost": rf"{_AT}{_POST}(?:_location)?", "km": rf"{_AT}{_KM}"}
_LENGTH = r"(?:(?:segment|seg|section|link)_len(?:gth)?|len|distance|dist)"

# What the lookup tables need. Any corridor may name these as its agency does.
SEGMENT_HEADERS = {
    "length_m": rf"{_LENGTH}_m",
    "length_km": rf"{_LENGTH}_km",
    "length_ft": rf"{_LENGTH}_ft",
    "length_mi": rf"{_LENGTH}_mi|miles",
    "lanes": r"(?:(?:no|num|number|nbr)_(?:of_)?)?(?:thru|through|travel|mainline|gp|general_purpose|"
    r"dir(?:ectional)?)?_?(?:lanes|lns)|lane_count",
    "type": r"(?:hcm|section|hcm_segment)_type",
    "demand_vph": rf"(?:mainline_)?{_FLOW}",
    "on_ramp_vph": rf"(?:on|entrance|entry)_?ramp_(?:{_FLOW}|vol(?:ume)?_vph)",
    "off_ramp_vph": rf"(?:off|exit)_?ramp_(?:{_FLOW}|vol(?:ume)?_vph)",
}
# What places a segment, and stands in for the above. They count only where no nodes are given.
INVENTORY_HEADERS = {
    **_ROAD,
    "begin_mp": rf"{_BEGIN}_?{_POST}|{_POST}_{_BEGIN}",
    "begin_km": rf"{_BEGIN}_?{_KM}|{_KM}_{_BEGIN}",
    "end_mp": rf"{_END}_?{_POST}|{_POST}_{_END}",
    "end_km": rf"{_END}_?{_KM}|{_KM}_{_END}",
    "aadt": r"(?:\d{4}_|two_way_|total_|current_)?a?adt(?:_?\d{2,4}|_two_way|_vpd)?",
    "directional_aadt": r"(?:dir(?:ectional)?|one_way)_a?adt(?:_\d{4})?|a?adt_(?:dir(?:ectional)?|"
    r"one_way|unidir)",
    "k_factor": r"k(?:_?(?:factor|fctr|30|100))?(?:_pct)?",
    "d_factor": r"(?:d|dir(?:ectional)?_(?:factor|split)|d_?(?:factor|fctr|30))(?:_pct)?",
    "total_lanes": r"(?:total|two_way)_(?:thru_|through_)?lanes|lanes_(?:total|both_directions)",
    "posted_mph": rf"{_LIMIT}(?:_mph)?",
    "posted_kmh": rf"{_LIMIT}_kmh",
}
# What every list of sites needs.
SITE_HEADERS = {
    "site": r"(?:(?:asset|pole|device|structure|cabinet|tower|gantry|location|its|site)_?)?"
    r"(?:id|no|num(?:ber)?|tag)|asset|pole",
    "cost": r"(?:(?:est(?:imated)?|install(?:ation|ed)?|site|total|unit|reader|capital)_)*(?:cost|"
    r"price)(?:_(?:usd|eur|gbp|est(?:imate)?))?",
}
# What places a site on a road that is kept by milepost, and describes it.
POLE_HEADERS = {
    **_ROAD,
    **_POINT,
    "name": r"location(?:_(?:name|desc(?:ription)?))?|place|cross_?street",
    "existing": r"(?:existing|(?:existing|has)_(?:(?:bluetooth|bt|avi)(?:_reader)?|reader|device)|"
    r"reader(?:_(?:installed|present|exists))?)(?:_y_n|_yes_no)?",
}
RAMP_HEADERS = {
    **_ROAD,
    **_POINT,
    "type": r"(?:ramp_)?(?:type|kind)|on_off|on_or_off|entrance_exit",
    "ramp_vph": rf"(?:ramp_)?{_FLOW}",
    "aadt": r"(?:ramp_)?a?adt(?:_?\d{2,4})?",
}


def any_of(patterns: Mapping[str, str], *names: str) -> str:
    """Return one pattern that matches the headers of any of these columns."""
    return "|".join(f"(?:{patterns[name]})" for name in names)
