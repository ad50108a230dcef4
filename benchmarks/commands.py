"""Time and peak memory of whole commands, on synthetic inputs. Needs Linux or macOS, for os.wait4.

python benchmarks/commands.py [speed] [growth] [limits]
"""

from __future__ import annotations

import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "corridors"
HEADER = "length_m,mean_s,std_s\n"
BENEFITS_ONLY = "import pipeline, sys; pipeline.link_benefits(pipeline.load_corridor(sys.argv[1]))"


def run(*arguments: object, code: int = 0, repeats: int = 1) -> tuple[str, str]:
    """Median seconds and peak MB as two table cells, and what was printed."""
    seconds, peak = [], 0
    for _ in range(repeats):
        with tempfile.TemporaryFile() as printed:
            began = time.perf_counter()
            process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=printed, stderr=printed)
            _, status, usage = os.wait4(process.pid, 0)
            seconds.append(time.perf_counter() - began)
            printed.seek(0)
            output = printed.read(1_000_000).decode()
        assert os.waitstatus_to_exitcode(status) == code, output
        peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return f"{statistics.median(seconds):.1f} | {peak / 1e6:,.0f}", output


def made(write: Callable[..., None], *arguments: object) -> Path:
    """A new folder, filled in another process: a child's peak memory starts from its parent's."""
    folder = Path(tempfile.mkdtemp(dir="."))
    process = multiprocessing.Process(target=write, args=(folder, *arguments))
    process.start()
    process.join()
    return folder


def network(folder: Path, sites: int, branches: int = 0) -> None:
    """A corridor-like chain at 28 m/s, with `branches` connectors between random nodes."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(0)
    ends = [(node, node + 1) for node in range(1, sites)]
    ends += [rng.choice(sites, 2, replace=False) + 1 for _ in range(branches)]
    mean = rng.uniform(15, 90, len(ends))
    cv = np.where(
        rng.random(len(ends)) < 0.15, rng.uniform(0.5, 1.5, len(ends)), rng.uniform(0.06, 0.35, len(ends))
    )
    segments = pd.DataFrame(ends, columns=["from_node", "to_node"])
    segments.assign(length_m=28 * mean, mean_s=mean, std_s=mean * cv).to_csv(
        folder / "segments.csv", index=False
    )
    pd.DataFrame({"site": range(1, sites + 1), "cost": rng.uniform(1, 10, sites)}).to_csv(
        folder / "sites.csv", index=False
    )


def looked_up(folder: Path, segments: int, workbook: bool = False) -> None:
    import pandas as pd

    rows = pd.DataFrame(
        {"type": "basic", "length_m": [500 + row % 900 for row in range(segments)], "lanes": 3}
    )
    rows.loc[0, "demand_vph"] = 4000
    if workbook:
        rows.to_excel(folder / "segments.xlsx", index=False)
    else:
        rows.to_csv(folder / "segments.csv", index=False)


def given(folder: Path, sites: int, matrix: bool) -> None:
    import numpy as np
    import pandas as pd

    benefits = pd.DataFrame(np.triu(np.random.default_rng(0).uniform(0.1, 1, (sites, sites)), 1).round(3))
    if not matrix:
        benefits = (
            benefits.where(benefits > 0)
            .stack()
            .dropna()
            .rename_axis(["from_site", "to_site"])
            .rename("benefit")
        )
    benefits.to_csv(folder / "benefits.csv")


def readings(folder: Path, intervals: int) -> None:
    import numpy as np
    import pandas as pd

    network(folder, 201)
    stamps = pd.date_range("2025-01-01", periods=intervals, freq="5min")
    index = pd.MultiIndex.from_product([stamps, range(1, 201)], names=["timestamp", "segment"])
    times = pd.Series(np.random.default_rng(0).gamma(9, 5, len(index)), index, name="travel_time_s")
    times.reset_index().to_parquet(folder / "travel_times.parquet")
    (folder / "corridor.toml").write_text('formulation = "measured"', encoding="utf-8")


def lines(folder: Path, name: str, header: str, line: str, count: int) -> None:
    with (folder / name).open("w", encoding="utf-8") as file:
        file.write(header)
        file.writelines(line.format(row) for row in range(count))


def packed_workbook(folder: Path) -> None:
    with zipfile.ZipFile(folder / "segments.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet1.xml", b" " * 1_000_000_000)


def speed() -> None:
    print("| Command | Seconds | Peak MB | Gap |\n| --- | --: | --: | --: |")
    rules = ["--min-spacing", "0.5 mi", "--max-gap", "15 mi"]
    thousand = [made(network, 1000), "--readers", 100, "--budget", 400]
    for label, arguments, repeats in [
        ("HCM facility, `--no-report`", [EXAMPLES / "hcm", "--no-report"], 5),
        ("I-5, `--no-report`", [EXAMPLES / "i5", "--no-report"], 3),
        ("I-5, with the report", [EXAMPLES / "i5"], 3),
        ("1,000 sites, 100 readers", thousand, 1),
        ("the same, with `min_spacing` and `max_gap`", [*thousand, *rules], 1),
        ("5,000 sites, 500 readers", [made(network, 5000), "--readers", 500, "--budget", 2000], 1),
        ("10,000 sites, 1,000 readers", [made(network, 10_000), "--readers", 1000, "--budget", 4000], 1),
        (
            "5,000 sites, 500 connectors, 250 readers",
            [made(network, 5000, 500), "--readers", 250, "--budget", 1000],
            1,
        ),
    ]:
        figures, _ = run("-m", "pipeline", "plan", *arguments, "--out", "out", repeats=repeats)
        gap = json.loads(Path("out/plan.json").read_text(encoding="utf-8"))["gap"]
        print(f"| `plan`: {label} | {figures} | {gap:.1%} |", flush=True)
        if label.startswith("10,000"):
            print(f"| Its report, in MB | | {Path('out/report.html').stat().st_size / 1e6:.1f} | |")
    for label, branches in (("one road", 0), ("500 connectors", 500)):
        figures, _ = run("-c", BENEFITS_ONLY, made(network, 5000, branches))
        print(f"| Benefits of 5,000 sites, {label} | {figures} | |", flush=True)


def growth() -> None:
    print(
        "| Input | Seconds | Peak MB | Seconds at 10 x | Peak MB at 10 x |\n| --- | --: | --: | --: | --: |"
    )
    for label, command, write, small, large in [
        ("`segments`: 10,000 segments", "segments", looked_up, [10_000], [100_000]),
        ("`segments`: a workbook of 5,000 segments", "segments", looked_up, [5_000, True], [50_000, True]),
        ("`check`: 1,000 sites, 0.5 million links", "check", network, [1_000], [3_162]),
        ("`check`: benefits.csv, a matrix of 0.4 million cells", "check", given, [632, True], [2_000, True]),
        ("`check`: benefits.csv, 0.2 million rows", "check", given, [632, False], [2_000, False]),
        ("`check`: 1 million readings, `measured`", "check", readings, [5_000], [50_000]),
    ]:
        figures = [run("-m", "pipeline", command, made(write, *size))[0] for size in (small, large)]
        print(f"| {label} | {' | '.join(figures)} |", flush=True)


def limits() -> None:
    print("| Refused | Seconds | Peak MB |\n| --- | --: | --: |")
    links = "benefits.csv", "from_site,to_site,benefit\n"
    for label, *recipe in [
        ("a 60 MB segments.csv", lines, "segments.csv", HEADER, "900,40," + "4" * 200 + "\n", 290_000),
        ("5 million rows of segments", lines, "segments.csv", HEADER, "900,40,4\n", 5_000_000),
        ("10,001 sites", lines, "segments.csv", HEADER, "900,40,4\n", 10_000),
        ("299,000 sites", lines, "segments.csv", HEADER, "900,40,4\n", 299_000),
        ("299,000 periods", lines, "segments.csv", "period," + HEADER, "{},900,40,4\n", 299_000),
        ("a row of 9 million columns", lines, "segments.csv", HEADER, "9,", 9_000_000),
        ("14 million rows of benefits", lines, *links, "{},123,0.12\n", 14_000_000),
        ("benefits among 5 million sites", lines, *links, "{},1,0.5\n", 5_000_000),
        ("a workbook that unpacks to 1 GB", packed_workbook),
    ]:
        figures, output = run("-m", "pipeline", "plan", made(*recipe), code=2)
        assert "past the limit" in output, output
        print(f"| {label} | {figures} |", flush=True)


if __name__ == "__main__":
    parts = {"speed": speed, "growth": growth, "limits": limits}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[1:] or parts:
            parts[name]()
            print()
