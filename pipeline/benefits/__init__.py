"""The directed graph of segments, the links between sites, and their benefit factors."""

from pipeline.benefits.formulations import Formulation, formulation_names, register_formulation
from pipeline.benefits.links import Links
from pipeline.benefits.matrix import link_benefits
from pipeline.benefits.network import road_graph

__all__ = ["Formulation", "Links", "formulation_names", "link_benefits", "register_formulation", "road_graph"]
