"""`footprint`, `attribute`, `scenario`, `share` and `fit`: the models, under a user's own choices."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from carbonledger import jobs
from carbonledger.console import FormatOption, print_frame, print_rows, print_table, progress
from carbonledger.signatures import command_taking
from carbonledger.state import ReleaseArgument, ReleaseOption, state_of
from carbonledger_base.errors import LedgerError
from carbonledger_base.tool_options import AttributeOptions, FootprintOptions, ScenarioOptions, ShareOptions

_SHOWN_OF_A_SHARE = [
    "principle",
    "from_year",
    "code",
    "name",
    "share",
    "allocated_gtco2",
    "used_gtco2",
    "left_gtco2",
    "runs_out_year",
]


fit = typer.Typer(help="Repeat a fit that a model's constants come from. It changes nothing.")


@command_taking(FootprintOptions)
def footprint(
    context: typer.Context,
    options: FootprintOptions,
    *,
    release: ReleaseOption = None,
    output: FormatOption = "table",
) -> None:
    """Compute consumption emissions and transfers from a multi-regional input-output table."""
    with progress():
        frame = jobs.footprint(state_of(context), release=release, options=options)
    print_frame(frame, output, digits=".6g")


@command_taking(AttributeOptions)
def attribute(
    context: typer.Context,
    options: AttributeOptions,
    *,
    release: ReleaseOption = None,
    output: FormatOption = "table",
) -> None:
    """Attribute the rise of CO2 to countries or to your own groups."""
    with progress():
        rows = jobs.attribute(state_of(context), release=release, options=options)
    ranges = {"net_p05_ppm", "net_p95_ppm", "land_sink_sigma_ppm", "sigma_ppm"}
    summed = {"share", *rows.attrs["units"]} - ranges
    total = [
        "Total",
        *(rows[name].sum() if name in summed and rows[name].count() else "" for name in rows.columns[1:]),
    ]
    print_frame(rows, output, digits="z.3f", footer=total if rows["year"].nunique() == 1 else ())


@command_taking(ScenarioOptions)
def scenario(context: typer.Context, options: ScenarioOptions, *, release: ReleaseOption = None) -> None:
    """Project the climate under your own emissions, and write a table and a chart."""
    from tasks.tools.findings import listed
    from tasks.tools.scenario.output import FILES, answers, summary

    options.out = options.out or Path(f"{Path(str(options.emissions)).stem}-climate")
    options.result = "outcomes"  # the larger tables are only written
    with progress():
        results = jobs.scenario_results(state_of(context), release=release, options=options)
    print(*answers(results.shown), sep="\n", end="\n\n")
    print_rows(*summary(results.shown))
    if results.refused:
        raise LedgerError(
            f"Not run: {listed(results.refused)}. The others' results are complete. Correct what "
            f"{Path(options.out, FILES['notes'])} gives as the reason, and run again."
        )


@command_taking(ShareOptions)
def share(
    context: typer.Context,
    options: ShareOptions,
    *,
    release: ReleaseOption = None,
    output: FormatOption = "table",
) -> None:
    """Divide the remaining carbon budget among countries or your own groups."""
    state = state_of(context)
    if options.country:
        from carbonledger_base.querying.profile import code_in

        options.country = [code_in(state.release(release), name) for name in options.country]
    with progress():
        rows = jobs.share(state, release=release, options=options)
    print_frame(rows[_SHOWN_OF_A_SHARE] if output == "table" else rows, output, digits="z.3f")


@fit.command()
def co2(
    context: typer.Context,
    release: ReleaseArgument = None,
    first_year: Annotated[int, typer.Option(help="The first year to fit.")] = 1980,
    last_year: Annotated[int, typer.Option(help="The last year to fit.")] = 2009,
) -> None:
    """Fit the model of the newest months of CO2."""
    from tasks.tools.fit import fit_co2

    chosen = state_of(context).release(release)
    print(
        f"Fitting to {first_year}-{last_year} in {chosen.name}, which takes about a minute", file=sys.stderr
    )
    rows = [
        (name, f"{used:.4g}", f"{fitted:.4g}")
        for name, used, fitted in fit_co2(chosen, first_year, last_year)
    ]
    print_table(("constant", "in use", "fitted"), rows, (1, 2))


@fit.command()
def climate(
    context: typer.Context,
    release: ReleaseArgument = None,
    seed: Annotated[int | None, typer.Option(min=0, help="The release's own if left out.")] = None,
) -> None:
    """Calibrate the climate ensemble afresh."""
    from tasks.tools.fit import fit_climate

    state = state_of(context)
    header, rows = fit_climate(state.home, state.release(release), seed, state.settings.options.compute)
    print_table(header, rows, ())
