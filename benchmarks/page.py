"""From pressing Enter to seeing the new plan in Chromium: on I-5, and on a made-up road of 1,000 sites.

python benchmarks/page.py
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from commands import EXAMPLES, network

sys.path.append(str(EXAMPLES.parent))
from tests.web.serving import laptop, served


def measure(name: str, corridor: Path, counts: range) -> None:
    seconds = []
    with served(corridor) as address, laptop() as page:
        page.goto(address)
        page.locator(".sign").first.wait_for()
        for count in counts:
            page.get_by_label("Readers", exact=True).fill(str(count))
            started = time.perf_counter()
            page.keyboard.press("Enter")
            page.wait_for_function(f"document.querySelectorAll('.sign').length == {count}")
            seconds.append(time.perf_counter() - started)
    print(f"| {name} | {statistics.median(seconds):.2f} | {max(seconds):.2f} |", flush=True)


if __name__ == "__main__":
    print("| Road | Median s | Slowest s |\n| --- | --: | --: |")
    measure("I-5", EXAMPLES / "i5", range(16, 25))
    with tempfile.TemporaryDirectory() as folder:
        network(Path(folder), 1000)
        measure("1,000 sites", Path(folder), range(98, 103))
