"""No two things have one name."""

import ast
from collections import defaultdict
from pathlib import Path

import pipeline


def test_each_public_class_has_a_name_of_its_own():
    files_by_name = defaultdict(list)
    for file in Path(pipeline.__file__).parent.rglob("*.py"):
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                files_by_name[node.name].append(file.name)
    assert {name: files for name, files in files_by_name.items() if len(files) > 1} == {}
