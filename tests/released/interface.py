"""The public interface as plain data.

`python -m tests.released.interface` prints it, to pin a new release.
"""

import dataclasses
import inspect
import json
from importlib import import_module

import typer

import pipeline

FLOWS = [
    *("plan_corridor", "compare_formulations", "reoptimize", "simulate_tables"),
    *("load_corridor", "look_up_segments", "compute_benefits", "choose_sites", "publish_plan"),
    *("plan_each_formulation", "work", "publish_outcomes", "server_url", "schedule_of", "serve"),
]


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(getattr(function, "fn", function)).parameters.values()
    ]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [name for base in kind.__mro__ if base.__module__.startswith("pipeline") for name in vars(base)]
    return sorted(name for name in {*fields, *own} if not name.startswith("_"))


def commands(command=None, path=()):
    command = command or typer.main.get_command(import_module("pipeline.cli.app").app)
    found = {
        " ".join(path): {
            "arguments": [each.name for each in command.params if each.param_type_name == "argument"],
            "flags": [flag for each in command.params for flag in each.opts if flag.startswith("-")],
            "required": [each.name for each in command.params if each.required],
        }
    }
    for name, child in getattr(command, "commands", {}).items():
        found |= commands(child, (*path, name))
    return found


def describe():
    public = {name: getattr(pipeline, name) for name in pipeline.__all__}
    flows = import_module("pipeline.flows")
    functions = {name: each for name, each in public.items() if inspect.isfunction(each)}
    functions |= {f"flows.{name}": getattr(flows, name) for name in FLOWS} | {"Finding": pipeline.Finding}
    return {
        "names": list(public),
        "signatures": {name: parameters(each) for name, each in functions.items()},
        "classes": {name: members(each) for name, each in public.items() if inspect.isclass(each)},
        "flow_names": {name: getattr(flows, name).name for name in FLOWS[:4]},
        "commands": commands(),
    }


if __name__ == "__main__":
    print(json.dumps(describe()))
