"""The kinds of value that settings take."""

from __future__ import annotations

import re
from typing import Annotated

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
)

from pipeline.errors import suggest
from pipeline.files.units import Distance, Duration


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("Not a number: Write one")
    return value


def one_of(what: str, names: tuple[str, ...], value: object) -> str:
    name = str(value).strip().lower().replace("_", "-")
    if name not in names:
        raise ValueError(f"No such {what}: {suggest(name, names)}")
    return name


def _one_line(value: object) -> object:
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", value).split()) if isinstance(value, str) else value


Count = Annotated[int, Field(ge=0, lt=2**63), BeforeValidator(_no_truth_value)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False), BeforeValidator(_no_truth_value)]
Length = Annotated[Distance, PlainValidator(lambda value: Distance.parse(str(value))), PlainSerializer(str)]
Time = Annotated[Duration, PlainValidator(lambda value: Duration.parse(str(value))), PlainSerializer(str)]
Line = Annotated[str, BeforeValidator(_one_line)]
Factor = Annotated[
    Amount, Field(gt=0, le=100), AfterValidator(lambda value: value / 100 if value > 1 else value)
]
Share = Annotated[Amount, Field(le=1)]


class SettingsTable(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)
