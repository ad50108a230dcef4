"""A network of links, as GMNS and OpenStreetMap have it, to the segments of the Highway Capacity Manual.

network (links and turns) -> carriageways (mainline or ramp) -> cutting (influence areas) -> segments
"""

from pipeline.importers.freeway.network import Link, Network, Role
from pipeline.importers.freeway.segments import freeway_draft

__all__ = ["Link", "Network", "Role", "freeway_draft"]
