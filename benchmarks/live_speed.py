"""Time and peak memory of whole commands under the goal live, and what the live error costs other goals.

python benchmarks/live_speed.py [OTHER_CHECKOUT]

Given another checkout, such as the last release, it also plans for the other goals in both, turn by turn.
It needs Linux or macOS, and for I-5 the PeMS files in ../shared/data.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from commands import EXAMPLES, made, run

ROOT = Path(__file__).resolve().parents[1]
PEMS = ROOT.parent / "shared/data/pems_i5"
PEAKS = ["--period", "am=06:00-10:00", "--period", "pm=15:00-19:00", "--days", "weekdays"]
TURNS = 5


def long_road(folder: Path, sites: int, miles: float, days: int) -> None:
    """Write a made-up road with costs in dollars, and so many days of made-up readings."""
    import numpy as np
    import pandas as pd
    from scipy.ndimage import gaussian_filter

    rng = np.random.default_rng(0)
    length = rng.uniform(0.4, 1.6, sites - 1) * miles / sites
    std = length * rng.lognormal(2, 0.8, sites - 1)
    pd.DataFrame({"length_mi": length, "mean_s": 60 * length, "std_s": std}).to_csv(
        folder / "segments.csv", index=False
    )
    costs = 100 * rng.integers(30, 120, sites)
    pd.DataFrame({"site": range(1, sites + 1), "cost": costs}).to_csv(folder / "sites.csv", index=False)
    if days:
        stamps = pd.date_range("2025-10-01", periods=288 * days, freq="5min", name="timestamp")
        waves = gaussian_filter(rng.standard_normal((len(stamps), sites - 1)), (8, 4))
        times = 55 * length + std * np.exp(0.7 * waves / waves.std())
        table = pd.DataFrame(times, stamps, pd.Index(range(1, sites), name="segment"))
        table.stack().rename("travel_time_s").reset_index().to_parquet(folder / "travel_times.parquet")


def imported_i5(name: str, *flags: str) -> Path:
    files = [PEMS / "d12_text_meta_2023_12_05.txt", PEMS / "readings"]
    run(
        "-m", "pipeline", "import", "pems", *files, "--road", "I-5", "--direction", "N", *flags, "--out", name
    )
    return Path(name)


def cpu_seconds(checkout: Path, *arguments: object) -> float:
    command = [sys.executable, "-m", "pipeline", "plan", *map(str, arguments)]
    # One thread, since the linear algebra's idle ones spin, which would count as work.
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert not status, arguments
    return usage.ru_utime + usage.ru_stime


def beside(other: Path, cases: dict[str, list]) -> None:
    print("\n| Other goals | There (CPU s) | Here | Ratio |\n| --- | --: | --: | --: |")
    for name, arguments in cases.items():
        turns = [[cpu_seconds(checkout, *arguments) for checkout in (other, ROOT)] for _ in range(TURNS)]
        there, here = map(statistics.median, zip(*turns, strict=True))
        print(f"| {name} | {there:.2f} | {here:.2f} | {here / there:.2f} |", flush=True)


def main() -> None:
    other = Path(sys.argv[1]).resolve() if sys.argv[1:] else None
    os.environ["PYTHONPATH"] = str(ROOT)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # as installed, the source is compiled once
        peaks = imported_i5("peaks", *PEAKS)
        whole_days = imported_i5("days")
        estimated = made(long_road, 1000, 500, 0)
        cases = {
            "I-5, a month of weekday peaks, 8 readers": [peaks, "--readers", 8],
            "I-5, a month of whole days, 8 readers": [whole_days, "--readers", 8],
            "1,000 sites on 500 miles, enough": [estimated],
            "The same with a month of readings, 100 readers": [
                made(long_road, 1000, 500, 31),
                "--readers",
                100,
            ],
            "1,000 sites on 100 miles, a budget": [made(long_road, 1000, 100, 0), "--budget", 100_000],
        }
        print("| Under `live`, with the report | Seconds | Peak MB |\n| --- | --: | --: |")
        for name, arguments in cases.items():
            repeats = 3 if name.startswith("I-5") else 1
            figures, _ = run("-m", "pipeline", "plan", *arguments, "--goal", "live", repeats=repeats)
            print(f"| {name} | {figures} |", flush=True)

        if other:
            accuracy = ["--goal", "accuracy"]
            cases = {
                "The example `hcm`, which has no live error": [EXAMPLES / "hcm"],
                "The example `i5`, accuracy": [EXAMPLES / "i5", *accuracy],
                "The same with no report": [EXAMPLES / "i5", *accuracy, "--no-report"],
                "I-5, a month of peaks, accuracy": [peaks, *accuracy],
                "I-5, a month of whole days, accuracy": [whole_days, *accuracy],
                "1,000 sites, accuracy": [estimated, *accuracy, "--readers", 100],
            }
            beside(other, cases)


if __name__ == "__main__":
    main()
