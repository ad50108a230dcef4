"""The road in hand, the user's choices and their plans.

It outlives every browser tab, so a reload loses nothing.
"""

from __future__ import annotations

import logging
import shutil
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any

import pipeline
from pipeline import Corridor, Finding, InfeasibleError, InputError, Plan, PlanView, ReaderplanError
from pipeline.web.uploads import RoadFiles, safe_name, source_in

COUNTS = ("readers", "max_readers", "new_readers")
LIMITS = (*COUNTS, "budget", "max_error", "min_spacing", "max_gap")


@dataclass(frozen=True, eq=False)
class Shown:
    plan: Plan
    view: PlanView
    by_hand: bool = False


@dataclass(eq=False)
class OpenRoad:
    source: RoadFiles | None = None
    answers: dict[str, Any] = field(default_factory=dict)  # how to read it, or import it
    corridor: Corridor | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    own_sites: list[str] | None = None  # readers placed by hand
    planned: Shown | None = None
    shown: Shown | None = None


class Workbench:
    """One piece of work runs at a time. A newer wish stops an older one, whose result is dropped."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.road = folder, OpenRoad()
        self.kept: Shown | None = None
        self.problems: tuple[Finding, ...] = ()
        self.busy = ""  # what is being done
        self._worker, self._stop = ThreadPoolExecutor(1), Event()

    def open(self, source: RoadFiles) -> Future[None]:
        self.road = OpenRoad(source)
        return self._start("Reading", self._read)

    def new_folder(self, name: str) -> Path:
        stem = safe_name(Path(name).stem)
        names = (self.folder / f"{stem}{f' {count}' * (count > 1)}" for count in range(1, 10**6))
        (folder := next(path for path in names if not path.exists())).mkdir()
        return folder

    def open_dropped(self, folder: Path) -> Future[None]:
        def unpack(road: OpenRoad, stop: Event) -> None:
            road.source = source_in(folder)
            self._read(road, stop)

        self.road = OpenRoad()
        return self._start("Reading", unpack)

    def answer(self, choice: Mapping[str, Any]) -> Future[None]:
        answers = self.road.answers.copy()
        for name, value in choice.items():
            answers[name] = {**answers.get(name, {}), **value} if isinstance(value, Mapping) else value
        self.road = OpenRoad(self.road.source, answers)
        return self._start("Reading", self._read)

    def change(self, **settings: Any) -> Future[None]:
        self.road.settings, self.road.own_sites = self.road.settings | settings, None
        return self._start("Planning", self._plan)

    def mark(self, site: str, status: str) -> Future[None]:
        return self.change(status=self.road.settings["status"] | {site: status})

    def place(self, without: str | None = None, at: str | None = None) -> Future[None]:
        """Take a reader away, add one, or both."""
        road = self.road
        assert road.shown is not None
        sites = road.shown.plan.sites if road.own_sites is None or self.problems else road.own_sites
        road.own_sites = [site for site in sites if site not in (without, at)] + ([at] if at else [])
        return self._start("Scoring your layout", self._plan)

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        self.stop()
        self._worker.shutdown(cancel_futures=True)

    def _start(self, doing: str, work: Callable[[OpenRoad, Event], None]) -> Future[None]:
        earlier, self._stop, self.busy = self._stop, Event(), doing
        earlier.set()
        return self._worker.submit(self._attempt, partial(work, self.road), self._stop)

    def _attempt(self, work: Callable[[Event], None], stop: Event) -> None:
        problems: tuple[Finding, ...] = ()
        try:
            if stop is self._stop:
                work(stop)
        except InputError as error:
            problems = error.findings
        except ReaderplanError as error:
            problems = (Finding(str(error), kind="rules" if isinstance(error, InfeasibleError) else "plan"),)
        except Exception as error:  # the page must say so, and go on
            logging.getLogger(__name__).exception("A fault of readerplan's own")
            problems = (Finding(f"readerplan failed with {error!r}", "Please report this as a bug"),)
        if stop is self._stop:
            self.problems, self.busy = problems, ""

    def _read(self, road: OpenRoad, stop: Event) -> None:
        source = road.source
        assert source is not None
        if source.export:
            folder = source.path.parent / ".imported"
            shutil.rmtree(folder, ignore_errors=True)
            flags = {name: value for name, value in road.answers.items() if value}
            pipeline.import_corridor(source.export, [source.path, *source.readings], folder, **flags)
            corridor = pipeline.load_corridor(folder)
        else:
            corridor = pipeline.load_corridor(source.path, confined=not source.trusted, **road.answers)
        road.settings, road.corridor = _first_settings(corridor), corridor
        self._plan(road, stop)

    def _plan(self, road: OpenRoad, stop: Event) -> None:
        def progress(stage: str, best: float | None, bound: float | None) -> None:
            figures = (
                f", {name} {value:,.4g}" for name, value in (("best", best), ("bound", bound)) if value
            )
            self.busy = f"Planning: {stage}{''.join(figures)}" if stop is self._stop else self.busy

        assert road.corridor is not None
        corridor, own = pipeline.change_settings(road.corridor, **road.settings), road.own_sites
        plan = pipeline.plan(
            corridor if own is None else _with_only(corridor, own), progress=progress, cancel=stop
        )
        shown = Shown(plan, pipeline.view_plan(plan), own is not None)
        if stop is self._stop:
            road.planned, road.shown = (road.planned if shown.by_hand else shown), shown


def _first_settings(corridor: Corridor) -> dict[str, Any]:
    """The corridor's own. Where it is silent: the goal accuracy, and a reader for every third site or so."""
    written = corridor.settings.model_dump(mode="json")
    settings = {name: written[name] for name in (*LIMITS, "goal", "traffic", "status", "coverage_weight")}
    if "goal" not in corridor.settings.model_fields_set and corridor.segments is not None:
        settings["goal"] = "accuracy"
    if all(settings[name] is None for name in (*COUNTS, "budget", "max_error")):
        status = corridor.sites["status"]
        fixed, free = int(status.isin(["required", "existing"]).sum()), int((status == "candidate").sum())
        settings["readers"] = fixed + min(max(free // 3, 2), free, 20)
    return settings


def _with_only(corridor: Corridor, sites: list[str]) -> Corridor:
    """With no choice left, so that a layout by hand is scored and reported just as a plan is."""
    status = dict(corridor.settings.status)
    for site, now in corridor.sites[["site", "status"]].to_numpy():
        if site in sites and now != "existing":
            status[site] = "required"
        elif site not in sites and now in ("required", "existing"):
            status[site] = "forbidden"
    return pipeline.change_settings(
        corridor, **dict.fromkeys(LIMITS) | {"readers": len(sites), "status": status}
    )
