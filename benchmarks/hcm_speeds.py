"""The shipped tables against the 55 speeds of the Highway Capacity Manual's example facility.

python benchmarks/hcm_speeds.py [PUBLISHED.csv]
"""

import sys
from pathlib import Path

import pandas as pd

import pipeline
from pipeline.traffic.tables.inspection import speed_mph

ROOT = Path(__file__).resolve().parents[1]
PUBLISHED = ROOT.parent / "shared" / "data" / "hcm" / "example1_results.csv"


def main(published: Path) -> None:
    if not published.is_file():
        sys.exit(f"{published} is missing. Give a CSV with the columns period, segment and speed_mph.")
    statistics = pipeline.segment_statistics(pipeline.load_corridor(ROOT / "corridors" / "hcm"))
    speeds = pd.read_csv(published, dtype={"period": str, "segment": str})
    rows = statistics.merge(speeds[["period", "segment", "speed_mph"]], validate="one_to_one")
    rows["ours"] = speed_mph(rows)
    rows["error"] = (rows["ours"] / rows["speed_mph"] - 1).abs()
    print("| Type | Speeds | HCM, mph | Tables, mph | Mean error | Largest error |")
    print("| --- | --: | --: | --: | --: | --: |")
    for kind, group in [*rows.groupby("type", sort=False), ("all", rows)]:
        print(
            f"| {kind} | {len(group)} | {group['speed_mph'].mean():.1f} | {group['ours'].mean():.1f} "
            f"| {group['error'].mean():.1%} | {group['error'].max():.1%} |"
        )
    print("\nWarnings:", *statistics.attrs["warnings"] or ["none"])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else PUBLISHED)
