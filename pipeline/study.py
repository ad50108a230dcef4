"""A corridor with the stages that follow from it, each worked out once, when first needed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import pandas as pd

from pipeline.corridor import Corridor, with_settings
from pipeline.errors import Notice, notices
from pipeline.network.distances import Road, measure_road
from pipeline.network.graph import Network
from pipeline.network.router import Router
from pipeline.network.trips import Trips, trips_by_period
from pipeline.solve.run import Progress
from pipeline.traffic import Traffic, traffic_of

Stage = TypeVar("Stage")


@dataclass(frozen=True, eq=False)
class Study:
    corridor: Corridor
    statistics: pd.DataFrame | None = None  # a caller's own stages, which stand in for ours
    benefits: pd.DataFrame | None = None
    progress: Progress | None = None
    stages: dict[Callable[[Study], Any], Any] = field(default_factory=dict, repr=False)

    def once(self, stage: Callable[[Study], Stage]) -> Stage:
        if stage not in self.stages:
            self.stages[stage] = stage(self)
        return self.stages[stage]

    def under(self, **settings: Any) -> Study:
        """With the same stages, so only for settings that change neither the road nor its traffic."""
        return replace(self, corridor=with_settings(self.corridor, **settings))

    @property
    def has_road(self) -> bool:
        """False where benefits.csv stands in for segments."""
        return self.corridor.segments is not None

    def require_road(self, goal: str) -> None:
        if not self.has_road:
            remedy = "Give segments.csv, or use the goal benefit"
            raise self.corridor.inputs.files["benefits"].error(f"The goal {goal} needs segments", remedy)

    @property
    def network(self) -> Network:
        return self.once(_network)

    @property
    def road(self) -> Road:
        return self.once(_road)

    @property
    def traffic(self) -> Traffic:
        return self.once(_traffic)

    @property
    def router(self) -> Router:
        return self.once(_router)

    @property
    def trips(self) -> dict[str, Trips]:
        """For each period that counts."""
        return self.once(_trips)

    @property
    def trip_warnings(self) -> tuple[Notice, ...]:
        return notices(warning for trips in self.trips.values() for warning in trips.warnings)

    def on(self, traffic: Traffic) -> Study:
        """The same road under other traffic."""
        return Study(self.corridor, stages={_network: self.network, _traffic: traffic})

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return notices([*self.corridor.warnings, *(self.traffic.warnings if self.has_road else ())])


def _network(study: Study) -> Network:
    return Network(study.corridor)


def _road(study: Study) -> Road:
    return measure_road(study.network, study.corridor.sites)


def _traffic(study: Study) -> Traffic:
    progress = study.progress
    return traffic_of(
        study.corridor, study.statistics, progress and (lambda stage: progress(stage, None, None))
    )


def _router(study: Study) -> Router:
    return Router(study.network, study.traffic.usual_seconds)


def _trips(study: Study) -> dict[str, Trips]:
    return trips_by_period(study.corridor, study.router, list(study.traffic.weights))
