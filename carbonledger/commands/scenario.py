"""`scenario`: the climate model on a user's own emissions."""

from pathlib import Path
from typing import Annotated

import typer

from carbonledger import jobs
from carbonledger.choices import Ssp
from carbonledger.printing import print_rows
from carbonledger.state import ReleaseOption, state_of


def register(app: typer.Typer) -> None:
    app.command()(scenario)


def scenario(
    context: typer.Context,
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="World emissions as IAMC or year by species, in CSV or xlsx."),
    ],
    fill_from: Annotated[
        Ssp | None,
        typer.Option(
            case_sensitive=False,
            help="The SSP that gives what the file lacks. If left out, those whose CO2 is nearest.",
        ),
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Option(
            "--scenario", metavar="NAME", help="Run only this scenario of the file. May be repeated."
        ),
    ] = None,
    as_given: Annotated[
        bool, typer.Option("--as-given", help="Keep the file's values even where they jump from history.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where the tables and the chart go. For a.csv, ./a-climate if left out."
        ),
    ] = None,
    release: ReleaseOption = None,
    prefix: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT", help="What stands before Emissions| in the series to run, if it varies."
        ),
    ] = None,
) -> None:
    """Project the climate under your own emissions, and write a table and a chart."""
    from tasks.tools.scenario.output import answers, summary

    with jobs.as_command():
        projections = jobs.scenario(
            state_of(context),
            release=release,
            emissions=file,
            fill_from=fill_from,
            names=names or (),
            prefix=prefix,
            as_given=as_given,
            out=out or Path(f"{file.stem}-climate"),
            on_outcomes=lambda outcomes: print(*answers(outcomes), sep="\n", end="\n\n"),
        )
    print_rows(*summary(projections))
