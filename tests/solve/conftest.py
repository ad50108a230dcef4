import pytest

from pipeline.solve import enumeration


@pytest.fixture
def no_enumeration(monkeypatch):
    """Sends problems small enough for brute force down the road that large ones take."""
    monkeypatch.setattr(enumeration, "is_small", lambda model: not model.sites)
