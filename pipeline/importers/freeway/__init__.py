"""A network of links, as GMNS and OpenStreetMap have it, to the segments of the Highway Capacity Manual.

network (links and turns) -> carriageways (mainline or ramp) -> cutting (influence areas) -> segments
"""

from pipeline.importers.freeway.drafting import freeway_draft
from pipeline.importers.freeway.turns import Link, LinkGraph, Role

__all__ = ["Link", "LinkGraph", "Role", "freeway_draft"]
