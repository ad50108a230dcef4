"""The one reader for every table: file -> sheet of text -> typed, validated DataFrame.

file = read_file(path)
sheet = read_sheet(file, schema)
frame, findings = validate(sheet, schema)
"""

from pipeline.files.reading.file import File, ReadError, read_file
from pipeline.files.reading.finding_table import read_sheet
from pipeline.files.reading.names import clean_id, snake_case
from pipeline.files.reading.sheet import Sheet
from pipeline.files.reading.validation import repeated, validate, validate_known

__all__ = [
    "File",
    "ReadError",
    "Sheet",
    "clean_id",
    "read_file",
    "read_sheet",
    "repeated",
    "snake_case",
    "validate",
    "validate_known",
]
