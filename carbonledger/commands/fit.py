"""`fit`: repeats the fits that the models' constants come from."""

import sys
from typing import Annotated

import typer

from carbonledger.console import print_table
from carbonledger.state import ReleaseArgument, state_of


def register(app: typer.Typer) -> None:
    fit = typer.Typer(help="Repeat a fit that a model's constants come from. It changes nothing.")
    fit.command("co2")(co2)
    fit.command("climate")(climate)
    app.add_typer(fit, name="fit")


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
