"""Times `trace` beside that of the last released commit, each on a home that it made of the same files.

    python -m benchmarks.trace

The two versions take turns, and each time is the median of five.
"""

import os
import tempfile
from pathlib import Path

from benchmarks.released import PROJECT, RELEASED_COMMIT, checked_out, measured, median
from carbonledger.console import print_table

REPEATS = 5
FIGURES = (
    "national_emissions code=IDN year=2023 accounting=territorial source=coal",
    "global_budget year=2024 term=land_use",
    "monthly_budget year=2026 month=7 term=fossil",
    "projections code=WLD year=2026 term=fossil",
    "global_budget year=2024 term=ocean",
    "remaining_budget_countdown limit_k=1.5 probability=0.5",
)


def main() -> None:
    upstream, rows = Path(os.environ["CARBONLEDGER_TEST_DATA"]).resolve() / "upstream", []
    with tempfile.TemporaryDirectory() as scratch:
        homes = {
            checked_out(Path(scratch) / "released"): Path(scratch) / "old",
            PROJECT: Path(scratch) / "new",
        }
        for source, home in homes.items():
            measured(source, "--home", home, "update", "--offline", "--direct", "--from", upstream)
        for figure in FIGURES:
            rounds = [
                [measured(source, "--home", home, "trace", *figure.split()) for source, home in homes.items()]
                for _ in range(REPEATS)
            ]
            old, new = (median(list(side)).cpu_seconds for side in zip(*rounds, strict=True))
            rows.append((figure, f"{old:.2f}", f"{new:.2f}", f"{new / old:.2f}"))
    print_table(("trace", f"{RELEASED_COMMIT}, CPU s", "now, CPU s", "ratio"), rows, right_aligned=(1, 2, 3))


if __name__ == "__main__":
    main()
