"""Files to a validated Corridor."""

from pipeline.corridor.corridor import Corridor, parse_corridor, with_settings
from pipeline.corridor.inputs import Inputs, TableFolder, read_inputs, read_table_folder, read_table_folders
from pipeline.corridor.settings import Settings

__all__ = [
    "Corridor",
    "Inputs",
    "Settings",
    "TableFolder",
    "parse_corridor",
    "read_inputs",
    "read_table_folder",
    "read_table_folders",
    "with_settings",
]
