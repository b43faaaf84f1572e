"""`reproduce`: the papers' results beside ours."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from carbonledger.console import FormatOption, print_rows, progress
from carbonledger.state import state_of
from carbonledger_base.errors import LedgerError

if TYPE_CHECKING:
    from tasks.tools.reproduce.comparing import Reproduction

_NAMES = "budget_2012, budget_2013, budget_2016, ciais_2013 or quilcaille_2018. All if left out."


def reproduce(
    context: typer.Context,
    paper: Annotated[str | None, typer.Argument(metavar="[PAPER]", help=_NAMES)] = None,
    output: FormatOption = "table",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write a page with the figures.")
    ] = None,
) -> None:
    """Set the results of the papers behind carbonledger beside its own."""
    from tasks.tools.reproduce.comparing import Row, reproduce
    from tasks.tools.reproduce.paper import paper_named, paper_names

    papers = [paper_named(name) for name in ([paper] if paper else paper_names())]
    with progress():
        made = [reproduce(state_of(context).home, own, with_figures=bool(out)) for own in papers]
    absent = [f"{one.paper.name} cannot be compared. {one.absent}" for one in made if one.absent]
    if len(absent) == len(made):
        raise LedgerError("\n".join(absent))
    if out:
        from tasks.tools.reproduce.page import write_page

        write_page(made, out)
        print(f"The figures are in {out / 'index.html'}", file=sys.stderr)
    if output == "table":
        for one in made:
            _print(one)
    else:
        print_rows(Row._fields, [row for one in made for row in one.rows], output)
    for line in absent:
        print(f"Warning: {line}", file=sys.stderr)


def _print(made: "Reproduction") -> None:
    """What a table's rows share stands above it, since ten columns would not fit a terminal."""
    from tasks.tools.reproduce.comparing import score

    print(f"{made.paper.name}: {made.paper.citation}\n")
    for title, rows in made.groups:
        print(f"{rows[0].item}. {title} ({rows[0].unit})\nInputs: {rows[0].inputs}")
        verdicts = {True: "yes", False: "NO", None: ""}
        print_rows(
            ("quantity", "published", "ours", "tolerance", "agrees", "reason"),
            [
                (r.quantity, r.published, r.ours, r.tolerance, verdicts[r.agrees], r.reason or "")
                for r in rows
            ],
            digits="z.5g",
        )
        print()
    for row in made.lacking:
        print(f"{row.item}. {row.quantity}: {row.reason}")
    print(f"{made.paper.name}: {'not compared' if made.absent else score(made.rows)}\n")
