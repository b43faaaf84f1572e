"""`schedule`: the unattended service on one machine."""

import os
import sys
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import typer

from carbonledger.settings import SETTINGS_VARIABLE, ScheduleOptions
from carbonledger.state import state_of
from carbonledger_base.home import Home
from carbonledger_base.releases import list_releases
from schemas.errors import InputError


def schedule(context: typer.Context) -> None:
    """Run the daily update, the inbox and the weekly verify as Prefect deployments, until stopped."""
    from flows.server import prefect_server

    state = state_of(context)
    home, options = state.home.root, state.settings.schedule
    _require_timezone(options.timezone)
    state.home.inbox.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "INFO")  # this is the service's log
    for variable in (SETTINGS_VARIABLE, "PREFECT_HOME"):
        if os.environ.get(variable):
            os.environ[variable] = str(Path(os.environ[variable]).expanduser().absolute())
    print("Connecting to the Prefect server, or starting one, which can take a minute", file=sys.stderr)
    with prefect_server(home, lasting_port=options.server_port) as url:
        # Prefect puts a run's working folder on the import path, where a user's model.py would hide ours.
        os.chdir(os.environ["PREFECT_HOME"])
        _serve(home, options, url)


def _serve(home: Path, options: ScheduleOptions, url: str) -> None:
    from carbonledger import deployments
    from flows.schedules import is_cron, serve_on_schedule

    crons: dict[Any, str] = {
        deployments.update: options.update_cron,
        deployments.inbox: options.inbox_cron,
        deployments.verify: options.verify_cron,
    }
    for flow, cron in crons.items():
        if cron and not is_cron(cron):
            remedy = "Give minute, hour, day, month and weekday, such as '17 6 * * *'."
            raise InputError(f"Setting schedule.{flow.name}_cron", f"'{cron}' is not a cron line", remedy)
    for flow, cron in crons.items():
        print(
            f"{flow.name}: {f'{cron} ({options.timezone})' if cron else 'on request only'}", file=sys.stderr
        )
    print(f"Serving {home}. Prefect is at {url.removesuffix('/api')}. Ctrl-C stops.", file=sys.stderr)
    # Otherwise a new service would have nothing to show for up to a day.
    is_due = bool(options.update_cron) and all(r.edition is None for r in list_releases(Home.open(home)))
    if is_due:
        print("The home has no release of real data yet, so a first update starts now.", file=sys.stderr)
    serve_on_schedule(crons, options.timezone, home, at_once=deployments.update if is_due else None)


def _require_timezone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        remedy = "Give an IANA name, such as Europe/Oslo."
        raise InputError("Setting schedule.timezone", f"'{name}' is not a time zone", remedy) from None
