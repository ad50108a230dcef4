"""A corridor as an importer hands it over, and the files that it becomes."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from pipeline.corridor.notes import PLACEHOLDER_COSTS_STAMP
from pipeline.files.spreadsheet import csv_file
from pipeline.files.units import METRES, standard

_MILES_A_READER = 3
_FEWEST_READERS = 3
_MOST_READERS = 20
# In a stored notes.txt, this is the only sign that an import wrote trips.csv. So it must never be reworded.
TRIPS_NOTE = "trips.csv comes from demand.csv"
_GOAL = '# goal = "live"  # the least error on signs, in place of the paper\'s benefit\n'


@dataclass(frozen=True, eq=False)
class Draft:
    """An imported corridor that has not been written yet."""

    name: str
    segments: pd.DataFrame  # the columns of segments.csv, `segment` among them
    sites: pd.DataFrame  # `site`, and what the source has of name, lat and lon
    notes: list[str]  # every assumption, as a sentence or two
    travel_times: bytes | None = None  # a Parquet file
    settings: str = ""  # more lines for corridor.toml
    trips: pd.DataFrame | None = None
    # The corridor's nodes before and after each link of the source, which is known by its two ends.
    link_nodes: Mapping[tuple[str, str], tuple[int, int]] = field(default_factory=dict)
    # What a site is called if it comes to read both directions.
    two_way_names: Mapping[int, str] = field(default_factory=dict)

    @property
    def miles(self) -> float:
        column = next(name for name in self.segments if standard(name)[0] == "length_m")
        length = self.segments.drop_duplicates("segment")[column].sum()
        return float(length * standard(column)[1] / METRES["mi"])

    @property
    def readers(self) -> int:
        """Return a count to start from. With no other rule, any count up to the sites' is feasible."""
        spaced = min(max(round(self.miles / _MILES_A_READER), _FEWEST_READERS), _MOST_READERS)
        return min(spaced, len(self.sites))

    @property
    def all_notes(self) -> list[str]:
        """Return the notes, each once and on one line, and then those on the placeholders."""
        placeholders = [
            f"The source has no costs, so {PLACEHOLDER_COSTS_STAMP}, a placeholder. Put yours in sites.csv.",
            f"readers = {self.readers} is a placeholder. Set your own count or budget in corridor.toml, "
            'and goal = "live": without it, readers crowd where travel times vary most.',
        ]
        return [" ".join(note.split()) for note in dict.fromkeys([*self.notes, *placeholders])]

    def files(self) -> dict[str, bytes | None]:
        """Return the content of each file by its name. None means that the file must not be there."""
        sites = self.sites.round({"lat": 6, "lon": 6}).dropna(axis="columns", how="all")
        if "from_node" in self.segments:  # then the nodes place the sites
            sites = sites.drop(columns="milepost", errors="ignore")
        sites.insert(1, "cost", 1)
        name = json.dumps("".join(filter(str.isprintable, self.name)), ensure_ascii=False)
        settings = f"name = {name}\nreaders = {self.readers}  # a placeholder\n{_GOAL}{self.settings}"
        files = {
            "corridor.toml": settings.encode(),
            "notes.txt": "".join(f"{note}\n" for note in self.all_notes).encode(errors="replace"),
            "segments.csv": csv_file(self.segments.dropna(axis="columns", how="all").convert_dtypes()),
            "sites.csv": csv_file(sites),
            "travel_times.parquet": self.travel_times,
        }
        if self.trips is not None:
            files["trips.csv"] = csv_file(self.trips)
        return files
