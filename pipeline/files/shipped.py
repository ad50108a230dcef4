"""Where the lookup tables and example corridors are, in a checkout or an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

TABLES = _DATA / "lookup_tables"
EXAMPLES = _DATA / "corridors"
FLOWS = _PACKAGE.parent / "flows.py"
