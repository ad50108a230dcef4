"""readerplan init, check, segments and benefits: starting a corridor, and looking at its stages."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import pipeline
from pipeline.cli import options
from pipeline.cli.console import warn
from pipeline.examples import DEFAULT, copy_example, example_names


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder to make.")],
    example: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(example_names())}.")] = DEFAULT,
) -> None:
    """Make a corridor to start from."""
    names = copy_example(example, folder)
    print(f'Wrote {", ".join(names)} in {folder}. Edit them, then run: readerplan plan "{folder}"')


def check(corridor: options.Corridor, tables: options.Tables = None, strict: options.Strict = False) -> None:
    """Report every problem in a corridor's inputs, at once."""
    from pipeline.planning import clash, earlier_stages, stage_warnings
    from pipeline.report.sentences import contents

    loaded = pipeline.load_corridor(corridor, **options.settings(tables=tables, strict=strict))
    statistics, matrix = earlier_stages(loaded)
    warnings = stage_warnings(loaded, statistics, matrix)
    if reason := clash(loaded, matrix):  # not an error: flags may yet change the rules
        warnings.append(reason)
    warn(warnings)
    print(f"{loaded.name}: {contents(loaded)}. No errors" + (", but see the warnings." if warnings else "."))


def segments(
    corridor: options.Corridor, tables: options.Tables = None, strict: options.Strict = False
) -> None:
    """Print each segment's travel-time mean and deviation, as CSV."""
    from pipeline.planning import stage_warnings
    from pipeline.spreadsheet import csv_text

    loaded = pipeline.load_corridor(corridor, **options.settings(tables=tables, strict=strict))
    statistics = pipeline.segment_statistics(loaded)
    warn(stage_warnings(loaded, statistics))
    sys.stdout.write(csv_text(statistics))


def benefits(
    corridor: options.Corridor,
    formulation: options.Formulation = None,
    tables: options.Tables = None,
    max_link_length: options.MaxLinkLength = None,
    strict: options.Strict = False,
) -> None:
    """Print each link's benefit factor, as CSV."""
    from pipeline.planning import earlier_stages, stage_warnings
    from pipeline.report.link_rows import link_rows

    settings = options.settings(
        formulation=formulation, tables=tables, max_link_length=max_link_length, strict=strict
    )
    loaded = pipeline.load_corridor(corridor, **settings)
    statistics, matrix = earlier_stages(loaded)
    warn(stage_warnings(loaded, statistics, matrix))
    sys.stdout.writelines(link_rows(matrix))
