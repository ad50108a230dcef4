"""readerplan init, check, segments and benefits: starting a corridor, and looking at its stages."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import pipeline
from pipeline.cli import options
from pipeline.cli.console import note, warn
from pipeline.cli.setting_flags import GivenSettings, with_setting_flags
from pipeline.files.examples import DEFAULT, copy_example, example_names


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder to make.")],
    example: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(example_names())}.")] = DEFAULT,
) -> None:
    """Make a corridor to start from."""
    names = copy_example(example, folder)
    print(f'Wrote {", ".join(names)} in {folder}. Edit them, then run: readerplan plan "{folder}"')


@with_setting_flags(only=["goal", "reader_cost", "tables", "traffic", "strict"])
def check(corridor: options.Corridor, *, settings: GivenSettings) -> None:
    """Report every problem in a corridor's inputs, at once."""
    from pipeline.planning import stages
    from pipeline.report.sentences import contents

    loaded = pipeline.load_corridor(corridor, **settings)
    warnings, road = stages.check(loaded)
    note(loaded.remarks)
    warn(warnings)
    ending = ", but see the warnings." if warnings else "."
    print(f"{loaded.name}: {contents(loaded, road)}. No errors{ending}")


@with_setting_flags(only=["tables", "traffic", "strict"])
def segments(corridor: options.Corridor, *, settings: GivenSettings) -> None:
    """Print each segment's travel-time mean and standard deviation, as CSV."""
    from pipeline.files.spreadsheet import csv_text
    from pipeline.planning.stages import stage_warnings

    loaded = pipeline.load_corridor(corridor, **settings)
    statistics = pipeline.segment_statistics(loaded)
    warn(stage_warnings(loaded, [statistics]))
    sys.stdout.write(csv_text(statistics))


@with_setting_flags(only=["formulation", "tables", "traffic", "max_link_length", "strict"])
def benefits(corridor: options.Corridor, *, settings: GivenSettings) -> None:
    """Print each link's benefit factor, as CSV."""
    from pipeline.planning.stages import stage_warnings
    from pipeline.report.link_rows import link_rows

    loaded = pipeline.load_corridor(corridor, **settings)
    statistics = None if loaded.segments is None else pipeline.segment_statistics(loaded)
    matrix = pipeline.link_benefits(loaded, statistics)
    warn(stage_warnings(loaded, [statistics, matrix]))
    sys.stdout.writelines(link_rows(matrix))
