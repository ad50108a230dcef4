"""Files to a validated Corridor, in two steps.

`read_inputs` finds a corridor's files and reads their bytes. `parse_corridor` checks them and makes the
Corridor. `parsing.py` says how to add a table.
"""

from pipeline.corridor.corridor import Corridor, with_settings
from pipeline.corridor.inputs import Inputs, TableFolder, read_inputs, read_table_folder, read_table_folders
from pipeline.corridor.parsing import parse_corridor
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
