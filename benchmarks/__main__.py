"""Runs the benchmarks named, or all of them, each in a process of its own: `make benchmarks`."""

import os
import subprocess
import sys

BENCHMARKS = (
    "read_workbooks",
    "ember",
    "update",
    "five_years",
    "unattended",
    "diff",
    "history",
    "export",
    "trace",
    "attribution",
    "against_fair",
    "experiment",
)

if not os.environ.get("CARBONLEDGER_TEST_DATA"):
    sys.exit("Set CARBONLEDGER_TEST_DATA to the folder that holds the publishers' files in upstream/.")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n== {name} ==", flush=True)
    if failure := subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
        sys.exit(failure)
