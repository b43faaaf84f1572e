"""The `carbonledger` command. Command modules import heavy libraries only when they run."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from carbonledger.state import State, state_of
from carbonledger_base.errors import UsageError
from carbonledger_base.failures import explain
from carbonledger_base.home import home_folder
from carbonledger_base.version import VERSION

# The module of each command, in the order of the help.
COMMANDS = {
    **dict.fromkeys(("update", "backfill"), "update"),
    **dict.fromkeys(("add", "inspect", "withdraw", "probe"), "sources"),
    **dict.fromkeys(("status", "verify"), "health"),
    "show": "show",
    **dict.fromkeys(("releases", "sql", "diff", "trace"), "reading"),
    **dict.fromkeys(("footprint", "attribute", "scenario", "share", "fit"), "tools"),
    "reproduce": "papers",
    **dict.fromkeys(("export", "site", "restore", "serve"), "sharing"),
    "schedule": "schedule",
}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"carbonledger {VERSION}")
        raise typer.Exit


def global_options(
    context: typer.Context,
    home: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The data folder. Else CARBONLEDGER_HOME, else ./carbonledger-data."
        ),
    ] = None,
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """The global carbon budget, rebuilt from its sources and published as versioned datasets."""
    state = state_of(context)
    state.folder, state.debug = home_folder(home), debug


def app_for(arguments: Sequence[str] = ()) -> typer.Typer:
    """Load only the commands that `arguments` name, or all if they name none or ask for help."""
    # Plain help, since the rich one shows every flag as taking a value.
    app = typer.Typer(
        callback=global_options,
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"max_content_width": 110},
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    for name in [name for name in COMMANDS if name in arguments and "--help" not in arguments] or COMMANDS:
        command = getattr(import_module(f"carbonledger.commands.{COMMANDS[name]}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:  # the list of commands would otherwise cut their first lines short
            app.command(short_help=command.__doc__.partition("\n")[0])(command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    # Child processes must not import a user's own model.py or tasks.py from the working folder.
    os.environ["PYTHONSAFEPATH"] = "1"
    _tune_the_process()
    _write_any_character()
    state = State()
    try:
        app_for(sys.argv[1:] if arguments is None else arguments)(
            args=arguments, prog_name="carbonledger", obj=state
        )
    except Exception as error:
        if state.debug:
            raise
        print(f"Error: {explain(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)


def _tune_the_process() -> None:
    # Loading libraries and reading cells make millions of objects, and hardly any garbage in cycles.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # A thread that leaves NumPy would otherwise wait 5 ms for one that is in pandas.
    sys.setswitchinterval(0.0005)
    # Steps have threads of their own. Those of the maths library would spin beside them, and make the last
    # digits of a result depend on the number of cores.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


def _write_any_character() -> None:
    """Make redirected output UTF-8, which on Windows it is not. A terminal escapes what it cannot show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
