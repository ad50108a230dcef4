import dataclasses

import pandera.pandas as pa
import pytest

from pipeline.files import limits
from pipeline.files.reading import File, read_sheet


@pytest.fixture
def schema():
    """A small table of segments, with one column of each kind that the reader tells apart."""
    positive = pa.Check.gt(0, error="Must be above 0: Correct it")
    return pa.DataFrameSchema(
        {
            "segment": pa.Column(required=False, nullable=True, metadata={"id": True, "aliases": ["link"]}),
            "road": pa.Column(required=False, nullable=True),
            "length_m": pa.Column(float, positive, required=False, nullable=True),
            "length_ft": pa.Column(float, required=False, nullable=True),
            "lanes": pa.Column(float, required=False, nullable=True),
            "ffs_mph": pa.Column(float, required=False, nullable=True, metadata={"like": "speed"}),
        },
        name="segments",
        metadata={"keys": ["segment", "road"], "hints": "begin|end"},
    )


@pytest.fixture
def read(schema):
    """Reads text or bytes as the file t.csv. Keywords other than `matrix` and `schema` set its limits."""

    def read(content, matrix=False, schema=schema, **size):
        file = File("t.csv", content.encode() if isinstance(content, str) else content)
        return read_sheet(file, schema, dataclasses.replace(limits.TABLE_FILE, **size), matrix)

    return read
