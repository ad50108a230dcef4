"""The settings of corridor.toml, which flags and keyword arguments override."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationError,
)

from pipeline.corridor.settings.days import Days, Weather
from pipeline.corridor.settings.value_types import (
    Amount,
    Count,
    Factor,
    Length,
    Line,
    SettingsTable,
    Share,
    Time,
    one_of,
)
from pipeline.errors import Finding, suggest
from pipeline.files.reading import File
from pipeline.files.units import parse_money

SOLVERS = ("auto", "ga", "paper-ga", "exact")
TRAFFIC = ("tables", "queues", "days")
# A flag or a keyword sets aside its rivals in corridor.toml.
RIVALS = {
    "readers": ("max_readers", "new_readers", "max_error"),
    "max_readers": ("readers", "new_readers"),
    "new_readers": ("readers", "max_readers", "max_error"),
    "max_error": ("readers", "new_readers"),
}


def _money(value: object) -> object:
    return parse_money(value)[0] if isinstance(value, str) else value


def _folders(value: Any) -> list[str]:
    folders = value if isinstance(value, list | tuple) else [value]
    return [str(folder) if hasattr(folder, "__fspath__") else folder for folder in folders]


class PaperGa(SettingsTable):
    """[paper_ga]. The paper gives the mutation rate. It leaves the rest open, so those defaults are ours."""

    population: Annotated[Count, Field(ge=2)] = 40
    generations: Annotated[Count, Field(ge=1)] = 100
    elite: Annotated[Count, Field(ge=1)] = 10
    crossover_points: Annotated[Count, Field(ge=1, le=2)] = 2
    crossover_rate: Share = 1.0
    mutation_rate: Share = 1.0


class Settings(SettingsTable):
    """docs/formats.md says what each setting means."""

    format_version: Literal[1] = 1
    name: Line | None = None
    readers: Count | None = None
    max_readers: Count | None = None
    new_readers: Count | None = None
    budget: Annotated[Amount, BeforeValidator(_money)] | None = None
    currency: Line | None = None
    goal: Annotated[Line, AfterValidator(str.lower)] = "benefit"
    max_error: Time | None = None
    coverage_weight: Share = 0.5
    trip_matrices: Annotated[tuple[str, ...], BeforeValidator(_folders)] = ()
    formulation: Line = "b1"
    min_spacing: Length | None = None
    max_gap: Length | None = None
    max_link_length: Length | None = None
    tables: Annotated[tuple[str, ...], BeforeValidator(_folders)] = ()
    periods: dict[str, Amount] = {}
    traffic: Annotated[str, PlainValidator(partial(one_of, "traffic", TRAFFIC))] = "tables"
    period_minutes: Annotated[Amount, Field(ge=1, le=1440)] | None = None
    capacity_drop: Annotated[Amount, Field(le=0.5)] = 0.07
    jam_density: Annotated[Amount, Field(ge=100, le=400)] = 190.0
    days: Days = Days()
    k_factor: Factor | None = None
    d_factor: Factor | None = None
    columns: dict[str, str] = {}
    sheets: dict[Literal["segments", "sites", "ramps", "trips", "travel_times"], str] = {}
    travel: dict[str, Literal["rising", "falling"]] = {}
    status: dict[str, Literal["candidate", "required", "existing", "forbidden"]] = {}
    outliers: Literal["keep", "drop"] = "keep"
    strict: bool = False
    solver: Annotated[str, PlainValidator(partial(one_of, "solver", SOLVERS))] = "auto"
    seed: Count = 0
    time_limit: Annotated[Amount, Field(gt=0)] | None = None
    paper_ga: PaperGa = PaperGa()
    min_gain: Amount = 0.01
    max_moves: Count | None = None


def read_toml(file: File | None) -> tuple[dict[str, Any], list[Finding]]:
    """What corridor.toml holds, and any warning about its encoding."""
    if file is None:
        return {}, []
    text, warnings = file.decode()
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", text).replace("\u00a0", " ")), warnings
    except (ValueError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        remedy = 'Write each setting once, like max_gap = "4 mi", with straight quotes, and / in paths'
        raise file.error(f"Not valid TOML: {error}", remedy, line and int(line[1])) from None


def resolve(
    written: Mapping[str, Any], overrides: Mapping[str, Any], file: File | None = None
) -> tuple[Settings, list[Finding]]:
    """The settings with `overrides` laid on top, and what is wrong with them (left at their defaults)."""
    aside = {rival for key, value in overrides.items() if value is not None for rival in RIVALS.get(key, ())}
    if overrides.get("goal") not in (None, "accuracy"):
        aside.add("max_error")
    values = {key: value for key, value in written.items() if key not in aside} | dict(overrides)
    if values.get("max_error") is not None and (
        "goal" not in values or ("goal" not in overrides and "max_error" in overrides)
    ):
        values["goal"] = "accuracy"

    def finding(path: tuple[Any, ...], value: object, message: str, remedy: str) -> Finding:
        setting = ".".join(map(str, path))
        source = None if path[0] in overrides else file
        where = (source.name, _line_of(source, str(path[-1]))) if source else ("", None)
        return Finding(f"{setting} = {value!r:.60}: {message}", remedy, *where)

    findings: list[Finding] = []
    counts = [key for key in ("readers", "max_readers", "new_readers") if values.get(key) is not None]
    findings += [
        finding((key,), values[key], f"{counts[0]} is set too", "Keep one of them") for key in counts[1:]
    ]
    if isinstance(budget := values.get("budget"), str) and (sign := re.search("[$€£]", budget)):
        values.setdefault("currency", sign[0])
    if values.get("max_error") is not None and str(values["goal"]).lower() != "accuracy":
        findings.append(
            finding(("max_error",), values["max_error"], "Only the goal accuracy takes it", "Set that goal")
        )
    try:
        return Settings.model_validate(values), findings
    except ValidationError as errors:
        for error in errors.errors():
            findings.append(finding(error["loc"], error["input"], *_explained(error)))
            values.pop(str(error["loc"][0]), None)
    return Settings.model_validate(values), findings


def _explained(error: Mapping[str, Any]) -> tuple[str, str]:
    path = error["loc"]
    if len(path) == 2 and path[1] in Settings.model_fields and path != ("days", "seed"):
        return f"This stands under [{path[0]}]", "Move it above that line"
    if error["type"] == "extra_forbidden":
        section: Any = Settings if len(path) == 1 else Settings.model_fields[path[0]].annotation
        known = (Weather if len(path) > 2 else section).model_fields
        return "No such setting", suggest(str(path[-1]).lower(), known)
    if path == ("format_version",):
        return "This version of readerplan reads format 1", "Upgrade readerplan"
    message, _, remedy = error["msg"].removeprefix("Value error, ").partition(": ")
    return message.replace("Input should", "It should"), remedy or "Correct it"


def _line_of(file: File, key: str) -> int | None:
    assignment = re.compile(rf"""\s*["'\[]?{re.escape(key)}["']?\s*[=\]]""")
    lines = file.decode()[0].splitlines()
    return next((number for number, line in enumerate(lines, 1) if assignment.match(line)), None)


def with_new_defaults(saved: Mapping[str, Any]) -> dict[str, Any]:
    """Settings as an earlier release saved them, with those it did not know at their defaults."""
    return Settings().model_dump(mode="json") | dict(saved)
