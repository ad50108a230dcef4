"""Mutation testing: break the source in small ways, one at a time, and count how often a test notices.

    python benchmarks/mutations.py --seed 1                       # 100 mutations, against the quick tests
    python benchmarks/mutations.py --source pipeline/network --tests tests/network --count 30

The work is done on a copy of the checkout. The tests first run once under coverage.py, to learn which of
them reach each line. Each mutation then meets only those tests, the quickest first, for at most
`--seconds`. So the share caught is a lower bound. It needs os.fork, which Windows lacks.
"""

import argparse
import ast
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import coverage
import pytest

SOURCES = [
    "pipeline/goals",
    "pipeline/scoring",
    "pipeline/traffic",
    "pipeline/network",
    "pipeline/siting",
    "pipeline/operations/history",
    "pipeline/files/reading",
]
SLOW_IMPORTS = ["pandera.pandas", "networkx", "scipy.sparse.linalg", "matplotlib.figure", "numba", "openpyxl"]
HUNG_AFTER_SECONDS = 120  # of CPU time: a test still running then is in an endless loop, and counts as failed

OPPOSITE_OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
}
OPPOSITE_CALLS = {"min": "max", "minimum": "maximum", "any": "all", "argmin": "argmax"}
OPPOSITE_CALLS |= {second: first for first, second in OPPOSITE_CALLS.items()}


@dataclass(frozen=True)
class Mutation:
    """One node of a file's syntax tree, and the text that takes its place."""

    file: Path
    node: ast.expr | ast.stmt
    replacement: str

    def applied_to(self, source: bytes) -> bytes:
        lines = source.splitlines(keepends=True)
        start = sum(map(len, lines[: self.node.lineno - 1])) + self.node.col_offset
        end = sum(map(len, lines[: self.node.end_lineno - 1])) + self.node.end_col_offset
        return source[:start] + self.replacement.encode() + source[end:]

    def __str__(self) -> str:
        return f"{self.file}:{self.node.lineno}: {ast.unparse(self.node):.70}  ->  {self.replacement:.70}"


def running_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Yield the nodes that compute something: not annotations, decorators, assertions or message texts."""
    if isinstance(node, ast.JoinedStr | ast.Assert):
        return
    yield node
    for field, value in ast.iter_fields(node):
        if field in ("annotation", "returns", "decorator_list"):
            continue
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST):
                yield from running_nodes(child)


def broken(node: ast.AST) -> str | None:
    """Return the node's text with one fault in it, or None if it is of no kind that is mutated."""
    match node:
        case ast.BinOp(left, operator, right) if type(operator) in OPPOSITE_OPERATORS:
            changed = ast.BinOp(left, OPPOSITE_OPERATORS[type(operator)](), right)
        case ast.BoolOp(operator, values):
            changed = ast.BoolOp(OPPOSITE_OPERATORS[type(operator)](), values)
        case ast.Compare(left, [operator, *others], rights):
            changed = ast.Compare(left, [OPPOSITE_OPERATORS[type(operator)](), *others], rights)
        case ast.UnaryOp(ast.Not() | ast.Invert() | ast.USub(), operand):
            changed = operand
        case ast.Constant(bool() as value):
            changed = ast.Constant(not value)
        case ast.Constant(int() | float() as value):
            changed = ast.Constant(value + 1 if value in (0, 1) else value * 2)
        case ast.Call(ast.Name(name), arguments, keywords) if name in OPPOSITE_CALLS:
            changed = ast.Call(ast.Name(OPPOSITE_CALLS[name]), arguments, keywords)
        case ast.Call(ast.Attribute(owner, name), arguments, keywords) if name in OPPOSITE_CALLS:
            changed = ast.Call(ast.Attribute(owner, OPPOSITE_CALLS[name]), arguments, keywords)
        case ast.AugAssign() | ast.Expr(ast.Call()) | ast.Raise():
            return "pass"
        case _:
            return None
    return f"({ast.unparse(changed)})"


def all_mutations(sources: list[str]) -> list[Mutation]:
    files = []
    for source in map(Path, sources):
        files += [source] if source.is_file() else sorted(source.rglob("*.py"))
    mutations = []
    for file in files:
        for node in running_nodes(ast.parse(file.read_bytes())):
            if replacement := broken(node):
                mutations.append(Mutation(file, node, replacement))
    return mutations


def cpu_seconds() -> float:
    """Return the CPU time of this process and its children, which a busy machine does not inflate."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


class Tracing:
    """A pytest plug-in that tells coverage.py which test is running, and takes each one's CPU time."""

    def __init__(self, tracer: coverage.Coverage) -> None:
        self.tracer = tracer
        self.seconds = defaultdict(float)

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self.tracer.switch_context(nodeid)
        self.seconds[nodeid] -= cpu_seconds()

    def pytest_runtest_logfinish(self, nodeid: str) -> None:
        self.seconds[nodeid] += cpu_seconds()

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        # A test that fails on the unbroken source must never count as catching a mutation.
        if report.failed:
            self.seconds[report.nodeid] = float("inf")


def trace_tests(tests: list[str], out: Path) -> int:
    """Run the tests once, and save each one's time and the tests that reach each line."""
    tracer = coverage.Coverage(data_file=None, include=["pipeline/*"])
    tracing = Tracing(tracer)
    tracer.start()
    pytest.main(["-q", *tests], plugins=[tracing])
    tracer.stop()
    data = tracer.get_data()
    reached = {os.path.relpath(file): data.contexts_by_lineno(file) for file in data.measured_files()}
    out.write_text(json.dumps({"seconds": tracing.seconds, "reached": reached}))
    return 0


def tests_for(mutation: Mutation, trace: dict, most_seconds: float) -> list[str]:
    """Return the quickest tests that reach the mutated line.

    Constants and compiled kernels are not traced, so they get the tests that reach their file or folder.
    """
    lines = trace["reached"].get(str(mutation.file), {})
    own_lines = range(mutation.node.lineno, mutation.node.end_lineno + 1)
    neighbours = [
        each for file, each in trace["reached"].items() if Path(file).parent == mutation.file.parent
    ]
    on_line = {test for line in own_lines for test in lines.get(str(line), ())}
    in_file = {test for tests in lines.values() for test in tests}
    in_folder = {test for each in neighbours for tests in each.values() for test in tests}

    # Only the test that first imports a module reaches its constants, and defines its kernels.
    is_constant = not mutation.file.read_text().splitlines()[mutation.node.lineno - 1].startswith(" ")
    if len(on_line) > 1 or (on_line - {""} and not is_constant):
        reaching = on_line
    elif len(in_file) > 1:
        reaching = in_file
    else:
        reaching = in_folder

    chosen = []
    spent = 0.0
    for test in sorted(reaching - {""}, key=lambda test: (trace["seconds"][test], test)):
        spent += trace["seconds"][test]
        if spent > most_seconds:
            break
        chosen.append(test)
    return chosen


def in_child(work, quiet: bool) -> int:
    """Return the exit code of `work`, run in a process that has not yet imported the package."""
    sys.stdout.flush()
    child = os.fork()
    if child == 0:
        if quiet:
            signal.setitimer(signal.ITIMER_PROF, HUNG_AFTER_SECONDS)
            for stream in (sys.stdout, sys.stderr):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        os._exit(int(work()))
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


class Selecting:
    """A pytest plug-in that runs the given tests alone, in the given order."""

    def __init__(self, tests: list[str]) -> None:
        self.tests = tests

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[test] for test in self.tests if test in by_name]


def is_caught(mutation: Mutation, tests: list[str]) -> bool:
    if not tests:
        return False
    files = sorted({test.partition("::")[0] for test in tests})
    original = mutation.file.read_bytes()
    mutation.file.write_bytes(mutation.applied_to(original))
    try:
        code = in_child(lambda: pytest.main(["-x", "--tb=no", *files], [Selecting(tests)]), quiet=True)
    finally:
        mutation.file.write_bytes(original)
        for stale in mutation.file.parent.glob(f"__pycache__/{mutation.file.stem}.*"):
            stale.unlink()
    return code not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--source", nargs="+", default=SOURCES, help="Folders or files to mutate.")
    parser.add_argument("--tests", nargs="+", default=["tests"])
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=30, help="Of tests for each mutation, at most.")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "checkout")
        shutil.copytree(Path.cwd(), copy, ignore=shutil.ignore_patterns(".*", "plans"))
        subprocess.run(["git", "init", "--quiet", copy], check=True)
        os.chdir(copy)
        os.environ["PYTHONPATH"] = str(copy)
        sys.path.insert(0, str(copy))
        for module in SLOW_IMPORTS:
            import_module(module)

        trace_file = Path(scratch, "trace.json")
        in_child(lambda: trace_tests(options.tests, trace_file), quiet=False)
        trace = json.loads(trace_file.read_text())

        mutations = all_mutations(options.source)
        sample = random.Random(options.seed).sample(mutations, min(options.count, len(mutations)))
        started = time.perf_counter()
        caught = 0
        for mutation in sample:
            tests = tests_for(mutation, trace, options.seconds)
            if is_caught(mutation, tests):
                caught += 1
            else:
                print(f"missed by {len(tests)} tests: {mutation}", flush=True)
        minutes = (time.perf_counter() - started) / 60
        print(f"Caught {caught} of {len(sample)}, drawn from {len(mutations):,}, in {minutes:.0f} min.")


if __name__ == "__main__":
    main()
