"""A program written against any release keeps working: names, signatures, commands and flags only gain."""

import pytest

import pipeline
from tests.released.interface import describe
from tests.released.pinned import SAVED, pinned


@pytest.fixture(scope="module")
def today():
    return describe()


@pytest.fixture(params=SAVED)
def released(request):
    return pinned(request.param, "interface")


def test_names_and_members_stay(released, today):
    assert set(released["names"]) <= set(today["names"])
    assert today["flow_names"] == released["flow_names"]
    for name, members in released["classes"].items():
        assert set(members) <= set(today["classes"][name]), name
    assert issubclass(pipeline.InputError, pipeline.ReaderplanError)
    assert issubclass(pipeline.InfeasibleError, pipeline.ReaderplanError)


def test_a_signature_only_gains_optional_parameters(released, today):
    for name, old in released["signatures"].items():
        new = today["signatures"][name]
        positional = [each for each in old if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert new[: len(positional)] == positional, name
        assert all(each in new for each in old), name
        gained = [each for each in new if each not in old]
        assert all(default is not None or kind.startswith("VAR") for _, kind, default in gained), name


def test_a_command_keeps_its_arguments_and_flags(released, today):
    for name, old in released["commands"].items():
        new = today["commands"][name]
        assert new["arguments"] == old["arguments"], name
        assert set(old["flags"]) <= set(new["flags"]), name
        assert set(new["required"]) <= set(old["required"]), name
