"""A network of links, as GMNS and OpenStreetMap have it, to the segments of the Highway Capacity Manual.

turns (links, and the turns between them) -> carriageways (mainline or ramp) -> filling (lanes, speeds and
volumes) -> drafting (cut at influence areas) and places (the nodes)
"""

from pipeline.importers.freeway.drafting import freeway_draft
from pipeline.importers.freeway.turns import SHORTEST_LINK_M, Link, LinkGraph, LinkPart, LinkRole

__all__ = ["SHORTEST_LINK_M", "Link", "LinkGraph", "LinkPart", "LinkRole", "freeway_draft"]
