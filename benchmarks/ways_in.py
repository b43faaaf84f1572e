"""Times every command, Python call and route, on the starter set, the real files and ten times the size."""

import json
import shlex
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from benchmarks import inputs
from benchmarks.measuring import Cost, median, print_markdown, python, upstream

_UPDATE = "update --offline --direct"
# In order: those of BUILDING change the home or the site, and are timed once.
BUILDING = {
    "update, first": f"{_UPDATE} {{taken_from}}",
    "site, first": "site {folder}/site",
    "update, a new month": f"{_UPDATE} --from {{month}}",
    "site, a new month": "site {folder}/site",
}
# {out} is a new place each time.
COMMANDS = {
    "update, idle": _UPDATE,
    "update, idle, under Prefect": "update --offline",
    "site, idle": "site {folder}/site",
    "restore": "--home {out} restore {folder}/site",
    "add": "--home {out} add {ember}",
    "inspect": "inspect {ember}",
    "probe": "probe hadcrut",
    "status": "status",
    "releases": "releases",
    "show": "show",
    "show --country": "show --country IDN",
    "sql": "sql 'FROM global_budget WHERE year = 2010'",
    "sql, many rows": "sql 'SELECT range, range / 7, range::TEXT FROM range({rows})'",
    "sql, history": "sql 'FROM history.global_budget WHERE year = 2010'",
    "diff": "diff {first} latest",
    "diff --explain": "diff {first} latest --explain",
    "trace": "trace global_budget year=2010 term=ocean",
    **{f"export as {form}": f"export --format {form} --out {{out}}" for form in ("csv", "parquet", "owid")},
    **{f"export as {form}": f"export --format {form} --out {{out}}.xlsx" for form in ("xlsx", "iamc")},
    "export as zip": "export --format zip --out {out}.zip",
    "verify": "verify",
    "footprint": "footprint {table}",
    "attribute": "attribute",
    "attribute, own options": "attribute --start-year 1990 --accounting consumption --all-years",
    "scenario": "scenario {pathways} --out {out}",
    "share": "share",
    "serve, until ready": "serve --port 0",
    "schedule, until ready": "schedule",
}
# Timed once, since they are long or change the home.
LAST = {
    "reproduce": "reproduce --out {out}",
    "verify --rebuild": "verify --rebuild",
    "fit co2": "fit co2",
    "fit climate": "fit climate",
    "backfill": "backfill --offline --direct",
    "withdraw": "withdraw {month}",
}
CALLS = {
    "open": "",
    "releases": "cl.releases()",
    "history": "cl.history('global_budget', year=2010)",
    "diff": "cl.diff('{first}')",
    "read": "cl.read('{ember}')",
    "footprint": "cl.footprint('{table}')",
    "release.describe": "release.describe(), release.tables, release.manifest, release.citation",
    "release.table": "release.table('global_budget')",
    "release.sql": "release.sql('FROM range({rows})')",
    "release.country": "release.country('India')",
    "release.why_changed": "release.why_changed('India', 2000, 2020)",
    "release.monthly": "release.monthly('IND')",
    "release.trace": "release.trace('global_budget', year=2010, term='ocean')",
    "release.share": "release.share()",
    "release.attribute": "release.attribute(dict(DEU='A', FRA='A', CHN='B'))",
    "release.scenario": "release.scenario('{pathways}')",
}
ROUTES = (
    "/",
    "/latest/",
    "/latest.js",
    "/releases/{first}/",
    "/releases/{first}/index.html",
    "/releases/{first}/warehouse.duckdb",
    "/releases/{first}/countries/IND.html",
    "/papers/",
    "/feed.xml",
    "/api/releases",
    "/api/releases/latest",
    "/api/releases/latest/tables",
    "/api/releases/latest/tables/global_budget",
    "/api/releases/latest/tables/national_emissions?limit=10000&order=-mtco2",
    "/api/diff/{first}/latest",
    "/api/openapi.json",
)
_READY = {"serve": "Serving the releases", "schedule": "Ctrl-C stops"}
_HEADER = ("Wall s", "CPU s", "Peak MB")


@dataclass(frozen=True)
class Size:
    is_real: bool
    members: int
    pathways: int
    sectors: int  # of each of 49 regions
    ember_areas: int
    ember_fuels: int
    rows: int


def on_the_starter_set(folder: Path, rounds: int) -> None:
    _run(folder, rounds, Size(False, 1000, 1, 2, 1, 15, 100))


def on_the_real_files(folder: Path, rounds: int) -> None:
    _run(folder, rounds, Size(True, 1000, 5, 26, 92, 15, 50_000))


def at_ten_times_the_size(folder: Path, rounds: int) -> None:
    """The table for `footprint` has ten times the cells. A home with many releases is in `five_years`."""
    _run(folder, rounds, Size(True, 10_000, 50, 82, 230, 60, 500_000))


@contextmanager
def _mirror(folder: Path) -> Iterator[str]:
    """Stand in on loopback for the one publisher that `probe` asks."""
    from tasks.sources.registry import SOURCES_BY_NAME

    addresses = SOURCES_BY_NAME["hadcrut"].addresses
    file, page = (folder / addresses[key].removeprefix("https://") for key in ("hadcrut", "hadcrut_home"))
    file.parent.mkdir(parents=True)
    shutil.copy(next(upstream().glob("hadcrut*/*.csv")), file)
    (page / "index.html").write_text(file.name)
    handler = type("Quiet", (SimpleHTTPRequestHandler,), {"log_message": lambda *_: None})
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def _run(folder: Path, rounds: int, size: Size) -> None:
    home, out, settings = folder / "home", folder / "out", folder / "settings.toml"
    places = {
        "folder": folder,
        "out": out / "result",
        "taken_from": f"--from {shlex.quote(str(upstream()))}" if size.is_real else "",
        "month": folder / "co2_mm_mlo.csv",
        "pathways": inputs.pathways(folder / "pathways.csv", size.pathways),
        "table": inputs.input_output_table(folder / "table", 49, size.sectors, 10),
        "ember": inputs.ember_file(folder / "ember.csv", size.ember_areas, size.ember_fuels),
        "rows": size.rows,
    }
    variables = {"CARBONLEDGER_HOME": str(home), "CARBONLEDGER_SETTINGS": str(settings)}

    def command(name: str, line: str, repeats: int = 1) -> list[str]:
        arguments, costs = shlex.split(line.format(**places)), []
        for _ in range(repeats):
            shutil.rmtree(out, ignore_errors=True)
            out.mkdir()
            until = _READY.get(arguments[0], "")
            costs.append(
                python("-m", "carbonledger", *arguments, variables=variables, until=until, may_fail=True)
            )
        return _row(name, median(costs))

    def commands() -> Iterator[list[str]]:
        for name, line in BUILDING.items():
            if size.is_real or "month" not in name:
                yield command(name, line)
            if name == "update, first":
                places["first"] = next(home.glob("releases/[!.]*")).name
                if size.is_real:
                    inputs.with_next_month(home)
        yield from (command(name, line, rounds) for name, line in COMMANDS.items())
        yield from (command(name, line) for name, line in LAST.items())

    def calls() -> Iterator[list[str]]:
        for name, call in CALLS.items():
            code = f"import carbonledger as cl; release = cl.open(); {call.format(**places)}"
            yield _row(
                name, median([python("-c", code, variables=variables, may_fail=True) for _ in range(rounds)])
            )

    with _mirror(folder / "mirror") as mirror:
        settings.write_text(
            f"[model]\nmembers = {size.members}\n[fetch]\nmirror = '{mirror}'\n"
            "[schedule]\nupdate_cron = ''\ninbox_cron = ''\nverify_cron = ''\n"
        )
        print_markdown(("Command", *_HEADER), commands())
    print_markdown(("Python call", *_HEADER), calls())
    routes = [route.format(**places) for route in ROUTES]
    python("-m", "benchmarks.routes", home, rounds, folder / "routes.json", *routes, variables=variables)
    found = json.loads((folder / "routes.json").read_text())
    rows = (
        [*_row(route.format(first="NAME"), Cost(*first)), Cost(*again).cells()[0]]
        for route, (first, again) in zip(ROUTES, found, strict=True)
    )
    print_markdown(("Route", *_HEADER, "Again, wall s"), rows)


def _row(name: str, cost: Cost) -> list[str]:
    """A refusal is timed too, since the starter set cannot answer everything."""
    said = cost.errors.strip().rpartition("\n")[2][:100].replace("|", "/")
    return [f"`{name}`" + (f" (exit {cost.exit_code}: {said})" if cost.exit_code else ""), *cost.cells()]
