"""readerplan init, check, segments and benefits: starting a corridor, and looking at its stages."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import pipeline
from pipeline.cli import options
from pipeline.cli.console import note, warn
from pipeline.files.examples import DEFAULT, copy_example, example_names


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder to make.")],
    example: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(example_names())}.")] = DEFAULT,
) -> None:
    """Make a corridor to start from."""
    names = copy_example(example, folder)
    print(f'Wrote {", ".join(names)} in {folder}. Edit them, then run: readerplan plan "{folder}"')


def check(
    corridor: options.Corridor,
    goal: options.Goal = None,
    tables: options.Tables = None,
    traffic: options.Traffic = None,
    strict: options.Strict = False,
) -> None:
    """Report every problem in a corridor's inputs, at once."""
    from pipeline.planning import stages
    from pipeline.report.sentences import contents

    loaded = pipeline.load_corridor(
        corridor, **options.settings(goal=goal, tables=tables, traffic=traffic, strict=strict)
    )
    warnings, road = stages.check(loaded)
    note(loaded.remarks)
    warn(warnings)
    print(
        f"{loaded.name}: {contents(loaded, road)}. No errors"
        + (", but see the warnings." if warnings else ".")
    )


def segments(
    corridor: options.Corridor,
    tables: options.Tables = None,
    traffic: options.Traffic = None,
    strict: options.Strict = False,
) -> None:
    """Print each segment's travel-time mean and standard deviation, as CSV."""
    from pipeline.files.spreadsheet import csv_text
    from pipeline.planning.stages import stage_warnings

    loaded = pipeline.load_corridor(
        corridor, **options.settings(tables=tables, traffic=traffic, strict=strict)
    )
    statistics = pipeline.segment_statistics(loaded)
    warn(stage_warnings(loaded, [statistics]))
    sys.stdout.write(csv_text(statistics))


def benefits(
    corridor: options.Corridor,
    formulation: options.Formulation = None,
    tables: options.Tables = None,
    traffic: options.Traffic = None,
    max_link_length: options.MaxLinkLength = None,
    strict: options.Strict = False,
) -> None:
    """Print each link's benefit factor, as CSV."""
    from pipeline.planning.stages import stage_warnings
    from pipeline.report.link_rows import link_rows

    settings = options.settings(
        formulation=formulation,
        tables=tables,
        traffic=traffic,
        max_link_length=max_link_length,
        strict=strict,
    )
    loaded = pipeline.load_corridor(corridor, **settings)
    statistics = None if loaded.segments is None else pipeline.segment_statistics(loaded)
    matrix = pipeline.link_benefits(loaded, statistics)
    warn(stage_warnings(loaded, [statistics, matrix]))
    sys.stdout.writelines(link_rows(matrix))
