"""Times `readerplan reoptimize` on 100 synthetic corridors of 50 sites, against a running Prefect server.

    python benchmarks/reoptimize.py [--corridors N]

Each time is that of the whole process. The server is started first, in a temporary folder, and is not timed.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from pipeline.operations.hosting.server import LocalServer

SITES = 50
SETTINGS = "readers = 10\nbudget = 55\n"


def write_corridor(folder: Path, seed: int, growth: float = 1.0) -> None:
    """Three lanes with an interchange every fourth segment. `growth` scales the demand that enters."""
    rng = random.Random(seed)
    rows = ["type,length_m,lanes,demand_vph,on_ramp_vph,off_ramp_vph"]
    entering, ramp = round(growth * rng.uniform(4200, 4900)), 0
    for number in range(SITES - 1):
        if number % 4 == 1:
            ramp = rng.randrange(400, 1000)
            rows.append(f"merge,450,3,,{ramp},")
        elif number % 4 == 3:
            rows.append(f"diverge,450,3,,,{ramp + rng.randrange(-100, 100)}")
        else:
            rows.append(f"basic,{rng.randrange(500, 2000)},3,{'' if number else entering},,")
    costs = [f"{site},{rng.uniform(3, 10):.2f}" for site in range(1, SITES + 1)]
    folder.mkdir(exist_ok=True)
    (folder / "segments.csv").write_text("\n".join(rows))
    (folder / "sites.csv").write_text("\n".join(["site,cost", *costs]))
    (folder / "corridor.toml").write_text(SETTINGS)


def timed_run(label: str, target: str, corridors: list[Path], history: Path) -> None:
    command = [sys.executable, "-m", "pipeline", "reoptimize", *corridors, "--history", history, "--json"]
    started = time.perf_counter()
    process = subprocess.run(command, capture_output=True, encoding="utf-8")
    seconds = time.perf_counter() - started
    if process.returncode:
        sys.exit(process.stderr)
    outcomes = json.loads(process.stdout)
    statuses = ", ".join(
        f"{n} {status}" for status, n in Counter(each["status"] for each in outcomes).items()
    )
    size = (history / "history.sqlite").stat().st_size / 1000
    print(f"| {label} | {seconds:.1f} s | {target} | {statuses} | {size:,.0f} kB |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corridors", type=int, default=100)
    count = parser.parse_args().corridors
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        corridors = [root / f"corridor{number}" for number in range(count)]
        server = LocalServer(root / "server", port=0)
        try:
            server.start()
            os.environ.update(PREFECT_API_URL=server.api_url, PREFECT_HOME=str(root / "client"))
            print("| Run | Time | Target | Outcomes | History |\n" + "| --- " * 5 + "|")
            for label, target, growth in [
                ("First", "120 s", 1.0),
                ("Nothing changed", "15 s", 1.0),
                ("All demand up 8%", "120 s", 1.08),
            ]:
                for seed, folder in enumerate(corridors):
                    write_corridor(folder, seed, growth)
                timed_run(label, target, corridors, root / "history")
        finally:
            server.stop()
    load = f", load average {os.getloadavg()[1]:.1f}" if hasattr(os, "getloadavg") else ""
    print(f"\n{os.cpu_count()} cores{load}")


if __name__ == "__main__":
    main()
