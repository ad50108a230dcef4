"""The settings of corridor.toml, which flags and keyword arguments override."""

from pipeline.corridor.settings.fields import DEFAULT_GOAL, Settings, with_new_defaults
from pipeline.corridor.settings.resolving import RIVALS, read_toml, resolve

__all__ = ["DEFAULT_GOAL", "RIVALS", "Settings", "read_toml", "resolve", "with_new_defaults"]
