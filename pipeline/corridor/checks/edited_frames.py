"""Checking a DataFrame that passes between stages, where a caller may have edited it."""

from __future__ import annotations

import pandas as pd
import pandera.pandas as pa

from pipeline.errors import Finding, InputError

_LONGEST_MESSAGE = 300  # characters; pandera lists every failing value


def checked(frame: pd.DataFrame, schema: pa.DataFrameSchema) -> pd.DataFrame:
    """Return the frame as `schema` validates it, or raise an InputError with a finding for each fault."""
    try:
        return schema.validate(frame.copy(deep=False), lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        faults = []
        for error in errors.schema_errors:
            one_line = " ".join(str(error).split())
            faults.append(Finding(one_line[:_LONGEST_MESSAGE], "Correct the DataFrame", str(schema.name)))
        raise InputError(*faults) from None
