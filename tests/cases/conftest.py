import shutil
from pathlib import Path

import pytest


@pytest.fixture
def case(cli):
    """Copies a folder of files/ into the scratch folder in which `cli` runs."""
    return lambda name: shutil.copytree(Path(__file__).parent / "files" / name, ".", dirs_exist_ok=True)
