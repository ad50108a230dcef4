"""No module or folder of the solvers imports itself, however far round.

import-linter is set to pass over imports for type checking, so this reads the source, and counts them all.
"""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import pipeline.solve

PACKAGE = ("pipeline", "solve")
FOLDER = Path(pipeline.solve.__file__).parent


def imported_names(source, package):
    """Yield all that a source imports, as tuples of names, wherever the statement stands."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield tuple(alias.name.split("."))
        elif isinstance(node, ast.ImportFrom):
            origin = package[: len(package) + 1 - node.level] if node.level else ()
            if node.module:
                origin += tuple(node.module.split("."))
            for alias in node.names:
                yield (*origin, alias.name)


@pytest.fixture(scope="module")
def imports():
    """Each module of the solvers, with those of them that it imports."""
    names_by_module = {}
    for path in FOLDER.rglob("*.py"):
        package = PACKAGE + path.parent.relative_to(FOLDER).parts
        module = package if path.stem == "__init__" else (*package, path.stem)
        names_by_module[module] = list(imported_names(path.read_text(encoding="utf-8"), package))

    graph = {}
    for module, names in names_by_module.items():
        # A name is either a module, or something inside one.
        modules = {name if name in names_by_module else name[:-1] for name in names}
        graph[module] = modules & names_by_module.keys()
    return graph


def cycle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return [".".join(module) for module in error.args[1]]
    return None


def test_no_modules_import_each_other(imports):
    assert (*PACKAGE, "model") in imports[(*PACKAGE, "run")]
    assert cycle_in(imports) is None


def test_no_folders_import_each_other(imports):
    depth = len(PACKAGE) + 1
    folders = {}
    for module, imported in imports.items():
        others = {other[:depth] for other in imported} - {module[:depth]}
        folders.setdefault(module[:depth], set()).update(others)
    assert cycle_in(folders) is None


def test_hidden_imports_are_seen():
    source = "if TYPE_CHECKING:\n    from a.b import C\ndef f():\n    import a.d\n    from . import e"
    assert set(imported_names(source, ("a",))) == {("a", "b", "C"), ("a", "d"), ("a", "e")}
    assert cycle_in({("a",): {("b",)}, ("b",): {("a",)}}) is not None
