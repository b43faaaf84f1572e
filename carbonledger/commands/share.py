"""`share`: the remaining carbon budget, divided by a user's own idea of fairness."""

from pathlib import Path
from typing import Annotated

import typer

from carbonledger import jobs
from carbonledger.printing import Format, FormatOption, print_frame
from carbonledger.state import ReleaseOption, state_of
from carbonledger_base.words import PRINCIPLE_LABELS

_SHOWN = [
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


def register(app: typer.Typer) -> None:
    app.command()(share)


def share(
    context: typer.Context,
    country: Annotated[
        list[str] | None,
        typer.Option("--country", metavar="NAME", help="Only this country or group. Repeatable."),
    ] = None,
    limit: Annotated[
        float, typer.Option("--limit", "--limit-k", metavar="K", help="The limit on warming.")
    ] = 1.5,
    probability: Annotated[
        float,
        typer.Option("--probability", "--likelihood", help="The chance of staying within it: 0.67, or 67."),
    ] = 0.5,
    budget: Annotated[
        float | None,
        typer.Option(
            "--budget", metavar="GTCO2", help="Your own remaining budget, in place of the assessed."
        ),
    ] = None,
    from_year: Annotated[
        list[int] | None,
        typer.Option(
            "--from-year", metavar="YEAR", help="Repeatable. 1850, 1990, 2015 and today if left out."
        ),
    ] = None,
    principle: Annotated[
        list[str] | None,
        typer.Option("--principle", metavar="NAME", help=f"Repeatable: {', '.join(PRINCIPLE_LABELS)}."),
    ] = None,
    groups: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own groups: columns country and group. Others go to REST."),
    ] = None,
    land_use: Annotated[
        bool, typer.Option("--land-use/--no-land-use", help="Whether past land use counts against a share.")
    ] = True,
    release: ReleaseOption = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Divide the remaining carbon budget among countries or your own groups."""
    from carbonledger_base.querying.profile import code_in

    state = state_of(context)
    with jobs.as_command():
        rows = jobs.share(
            state,
            release=release,
            limit_k=limit,
            probability=probability,
            budget_gtco2=budget,
            from_years=from_year or (),
            principles=principle or (),
            groups=groups,
            codes=[code_in(state.release(release), name) for name in country or ()],
            land_use=land_use,
        )
    print_frame(rows[_SHOWN] if output is Format.TABLE else rows, output, digits="z.3f")
