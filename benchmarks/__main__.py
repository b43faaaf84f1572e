"""Times carbonledger as its users run it, and prints the tables of docs/benchmarks.md."""

import argparse
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.measuring import upstream

# Each is a module and its function, which takes a scratch folder and the number of rounds.
PARTS = {
    "targets": "targets.run",
    "starter": "ways_in.on_the_starter_set",
    "real": "ways_in.on_the_real_files",
    "tenfold": "ways_in.at_ten_times_the_size",
    "limits": "limits.run",
    "against_pymrio": "against_pymrio.run",
    "against_fair": "against_fair.run",
    "read_workbooks": "read_workbooks.run",
    "five_years": "five_years.run",
    "unattended": "unattended.run",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}. All if left out.")
    parser.add_argument("--rounds", type=int, default=1, help="Each time is the median of this many.")
    chosen = parser.parse_args()
    if set(chosen.parts) - set(PARTS) or chosen.rounds < 1:
        parser.error(f"Choose parts from {', '.join(PARTS)}, and at least one round.")
    upstream()
    for part in chosen.parts or PARTS:
        module, function = PARTS[part].split(".")
        print(f"## {part}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            getattr(import_module(f"benchmarks.{module}"), function)(Path(folder), chosen.rounds)


if __name__ == "__main__":
    main()
