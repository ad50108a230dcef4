"""Checking a DataFrame that passes between stages, where a caller may have edited it."""

from __future__ import annotations

import pandas as pd
import pandera.pandas as pa

from pipeline.errors import Finding, InputError


def checked(frame: pd.DataFrame, schema: pa.DataFrameSchema) -> pd.DataFrame:
    try:
        return schema.validate(frame.copy(deep=False), lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        faults = (" ".join(str(error).split())[:300] for error in errors.schema_errors)
        raise InputError(
            *(Finding(fault, "Correct the DataFrame", str(schema.name)) for fault in faults)
        ) from None
