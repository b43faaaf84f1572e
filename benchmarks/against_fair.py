"""The `scenario` command, and our Earth system model alone, against FaIR 2.2.

The command is timed whole, on a made-up database. FaIR is given the same completed emissions, years and
two-layer climates. It would take hours, so it runs the first few pathways, and only its `run` is timed.

The models alone run on one thread, each in a process of its own. Storing results takes time, so the main
figure has ours store just the variables that FaIR stores too. Its setting up is counted, and FaIR's is not.
"""

import json
import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import DIRECT, PROJECT, measured, upstream
from model.earth.drivers import FIRST_YEAR, PRESCRIBED, SPECIES, UNITS, VARIABLES, Drivers
from schemas.table import CO2_PER_CARBON

LAND_CELLS = 16  # four regions by four covers, as in a release
FAIR_NAMES = {"co2_fossil": "CO2 FFI", "co2_land_use": "CO2 AFOLU", "so2": "Sulfur", "nox": "NOx"}
FAIR_FORCING = {
    "halogens": "Halogens",
    "contrails": "Contrails",
    "land_albedo": "Land use",
    "volcanic": "Volcanic",
    "solar": "Solar",
}
FAIR_CHLORINE = "Equivalent effective stratospheric chlorine"
FAIR_CALCULATED = (
    "CO2",
    "Ozone",
    "Aerosol-radiation interactions",
    "Aerosol-cloud interactions",
    "Light absorbing particles on snow and ice",
    "Stratospheric water vapour",
)
# Ours that FaIR also keeps for every year. It has no precipitation, pH, or separate ocean and land.
SHARED = (
    "temperature", "heat", "co2", "ch4", "n2o", "forcing", "co2_forcing", "ozone_forcing", "aerosol_forcing",
)  # fmt: skip
STORED = {"shared": SHARED, "all": tuple(VARIABLES), "temperature": ("temperature",)}
PATHWAYS, FAIR_PATHWAYS, MEMBERS = 2000, 4, 1000
REPEATS = 4  # the best is taken, on both sides
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

# Gives the seconds that it spent running, and temperature as [member, year].
Run = Callable[[np.ndarray], tuple[float, np.ndarray]]


def write_inputs(path: Path, count: int) -> None:
    from model.earth.prior import draw
    from tests.support.earth import small_drivers, small_land, small_prior

    drivers, members = small_drivers(2300), draw(small_prior(), 1, 0, count)
    # The land is pickled apart, so that FaIR's process does not import Numba for it.
    land = pickle.dumps(small_land(1000, forests=LAND_CELLS - 1))
    path.write_bytes(pickle.dumps((members, drivers, land)))


def ours(drivers: Drivers, pickled_land: bytes, stored: str) -> Run:
    from model.earth import system

    land = pickle.loads(pickled_land)

    def timed(members: np.ndarray) -> tuple[float, np.ndarray]:
        started = time.process_time()
        found = system.run(members, land, drivers, variables=STORED[stored])
        return time.process_time() - started, found["temperature"]

    return timed


def fair(drivers: Drivers) -> Run:
    from fair import FAIR
    from fair.interface import fill, initialise
    from fair.io import read_properties

    emitted = [FAIR_NAMES.get(name, name.upper()) for name in SPECIES]
    known = [name for name in FAIR_FORCING.values() if name != "Halogens"]
    _, properties = read_properties(species=[*emitted, *FAIR_CALCULATED, *known, FAIR_CHLORINE])
    properties["Halogens"] = properties["Solar"] | {"type": "unspecified"}
    properties[FAIR_CHLORINE]["input_mode"] = "concentration"
    for name in known:
        properties[name]["input_mode"] = "forcing"
    on_bounds = np.vstack([drivers.prescribed, drivers.prescribed[-1]])

    def timed(members: np.ndarray) -> tuple[float, np.ndarray]:
        model = FAIR(n_layers=2, ch4_method="thornhill2021")
        model.define_time(FIRST_YEAR, drivers.last_year + 1, 1)
        model.define_scenarios(["only"])
        model.define_configs(list(range(len(members))))
        model.define_species(list(properties), properties)
        model.allocate()
        fill_fair_configs(model, members)
        for name, values in zip(emitted, drivers.emissions.T, strict=True):
            in_fair_units = values * CO2_PER_CARBON if name.startswith("CO2") else values
            fill(model.emissions, in_fair_units[:, None, None], specie=name)
        initialise(model.concentration, model.species_configs["baseline_concentration"])
        for state in (model.forcing, model.temperature, model.cumulative_emissions, model.airborne_emissions):
            initialise(state, 0)
        for our_name, name in FAIR_FORCING.items():
            fill(model.forcing, on_bounds[:, PRESCRIBED.index(our_name), None, None], specie=name)
        fill(
            model.concentration, on_bounds[:, PRESCRIBED.index("chlorine"), None, None], specie=FAIR_CHLORINE
        )
        started = time.process_time()  # FaIR's setting up is not counted against it
        model.run(progress=False)
        return time.process_time() - started, model.temperature.data[1:, 0, :, 0].T

    return timed


def fill_fair_configs(model: Any, members: np.ndarray) -> None:
    import pandas as pd
    from fair.interface import fill
    from fair.io import DEFAULT_PROPERTIES_FILE

    defaults = pd.read_csv(DEFAULT_PROPERTIES_FILE, index_col=0)
    defaults.loc["Halogens"] = defaults.loc["Solar"]
    with tempfile.TemporaryDirectory() as folder:
        defaults.to_csv(Path(folder) / "species.csv")
        model.fill_species_configs(Path(folder) / "species.csv")
    climate = model.climate_configs
    fill(
        climate["ocean_heat_capacity"],
        np.column_stack([members["surface_capacity"], members["deep_capacity"]]),
    )
    fill(climate["ocean_heat_transfer"], np.column_stack([members["feedback"], members["heat_exchange"]]))
    fill(climate["deep_ocean_efficacy"], members["deep_efficacy"])


def peak_mb() -> float:
    """On Linux, ru_maxrss would also count the process that started this one."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(name: str, path: Path, only_warm_up: bool) -> dict[str, float]:
    members, drivers, land = pickle.loads(path.read_bytes())
    timed = fair(drivers) if name == "fair" else ours(drivers, land, name)
    found = {"first_call_seconds": timed(members[:1])[0]}
    if only_warm_up:
        return found
    idle_mb = peak_mb()
    seconds, temperature = timed(members)
    found |= {"run_mb": peak_mb() - idle_mb, "process_mb": peak_mb()}
    member_years = temperature.size
    warming = temperature[:, 2100 - 1750] - temperature[:, 100:151].mean(axis=1)
    del temperature
    for _ in range(REPEATS - 1):
        seconds = min(seconds, timed(members)[0])
    return found | {
        "seconds": seconds,
        "rate": member_years / seconds,
        "warming_k": float(np.median(warming)),
    }


def in_own_process(name: str, folder: Path, *flags: str) -> dict[str, float]:
    command = [sys.executable, "-m", "benchmarks.against_fair", name, str(folder), *flags]
    environment = os.environ | ONE_THREAD | {"NUMBA_CACHE_DIR": str(folder / "compiled")}
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def compare(count: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder / "inputs.pickle", count)
        compiling = in_own_process("shared", folder, "--warm-up")["first_call_seconds"]
        found = {name: in_own_process(name, folder) for name in (*STORED, "fair")}
    mine, theirs = found["shared"], found["fair"]
    print(f"{count:,} members, 1750-2300, 11 emitted species and 6 prescribed series, one thread\n")
    print("| | carbonledger | FaIR | ratio |\n|---|--:|--:|--:|")
    rows = {
        "seconds": ("CPU seconds", ",.3f"),
        "rate": ("Member-years per CPU second", ",.0f"),
        "run_mb": ("Memory that the run adds, MB", ",.0f"),
        "process_mb": ("Peak of the process, libraries included, MB", ",.0f"),
        "warming_k": ("Median warming in 2100, K", ".2f"),
    }
    for key, (label, style) in rows.items():
        print(f"| {label} | {mine[key]:{style}} | {theirs[key]:{style}} | {mine[key] / theirs[key]:.3g} |")
    print(f"\nFor every member and year, carbonledger stores {', '.join(SHARED)}.")
    print("FaIR stores those, and each species' forcing, lifetime and airborne and cumulative emissions.")
    for stored, label in (
        ("all", f"all our {len(VARIABLES)} variables"),
        ("temperature", "temperature alone"),
    ):
        rate = found[stored]["rate"]
        print(f"Storing {label}: {rate:,.0f} a second, {rate / theirs['rate']:.3g} times FaIR.")
    print(
        f"\nCompiling takes {compiling:.1f} CPU s once; loading it again {mine['first_call_seconds']:.1f} s."
    )


def write_database(path: Path, history: Drivers, count: int) -> None:
    """IAMC rows of eight models, which give every species in steps of five years."""
    random, years = np.random.default_rng(1), np.arange(2020, 2101, 5)
    lines = [f"Model,Scenario,Region,Variable,Unit,{','.join(map(str, years))}"]
    for number in range(count):
        co2_end = random.uniform(-0.3, 1.8)
        for species, now in zip(SPECIES, history.emissions[-1], strict=True):
            end = co2_end if species.startswith("co2") else random.uniform(0.3, 1.1)
            values = now * random.uniform(0.92, 1.08) * np.interp(years, [2025, 2080], [1, end])
            labels = f"model {number % 8},path {number // 8},World,Emissions|{species},{UNITS[species]}"
            lines.append(f"{labels},{','.join(f'{value:.5g}' for value in values)}")
    path.write_text("\n".join(lines))


def compare_command(folder: Path, scratch: Path, count: int) -> None:
    from carbonledger_base.home import Home
    from carbonledger_base.releases import find_release
    from carbonledger_base.tool_options import ScenarioOptions
    from tasks.files.document import Document
    from tasks.ingest.workspace import Workspace
    from tasks.options import ComputeOptions
    from tasks.steps.step import map_on_threads
    from tasks.tools.scenario.reading import read_scenarios
    from tasks.tools.scenario.running import Runner, earth_of

    home, path = Home.open(folder), scratch / "database.csv"
    earth = earth_of(Workspace.of(home), find_release(home), ComputeOptions())
    write_database(path, earth.history, FAIR_PATHWAYS)
    runner = Runner(earth, ScenarioOptions(path), path.name)
    runs = list(runner.each(read_scenarios(Document.from_path(path)), map_on_threads, FAIR_PATHWAYS))
    fair_seconds = []
    print(f"{len(earth.constrained):,} members, 1750-2100\n")
    print("| Pathways | Wall s | CPU s | Peak MB |\n|--:|--:|--:|--:|")
    for size, one in zip((1, count // 100, count // 10, count), runs, strict=True):  # by turns
        fair_seconds.append(fair(one.completed.drivers)(earth.constrained)[0])
        write_database(path, earth.history, max(size, 1))
        command = ("--home", folder.absolute(), "scenario", path, "--out", scratch / "results")
        cost = measured(PROJECT, *command)
        print(f"| {size:,} | {cost.seconds:.1f} | {cost.cpu_seconds:.1f} | {cost.megabytes:.0f} |")
    ours_each, fair_each = cost.cpu_seconds / count, float(np.median(fair_seconds))
    print(f"\nCPU s a pathway: {ours_each:.3f}, and FaIR {fair_each:.2f}.")
    print(f"The command is {fair_each / ours_each:.0f} times as fast.\n")


def run(folder: Path, _rounds: int) -> None:
    measured(PROJECT, "--home", folder / "home", *DIRECT, "--from", upstream())
    compare_command(folder / "home", folder, PATHWAYS)
    compare(MEMBERS)


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], Path(sys.argv[2]) / "inputs.pickle", "--warm-up" in sys.argv)))
