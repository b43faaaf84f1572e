"""What a schedule or a worker starts. Each run reads the settings afresh and hands over to `flows`."""

import os
from pathlib import Path

from prefect import flow

from carbonledger.settings import Settings, load_settings
from carbonledger_base.errors import LedgerError
from carbonledger_base.home import HOME_VARIABLE, Home
from flows.schedules import cancel_late_runs
from flows.update import update_with_tasks, verify_with_tasks
from tasks.update import UpdateRequest


@flow(name="update", persist_result=False)
def update(home: str | None = None, accept: bool = False) -> None:
    """Check the publishers, and publish a release if anything has changed."""
    cancel_late_runs()
    settings = _settings(home)
    update_with_tasks(UpdateRequest(settings.home, settings.options, accept=accept, allow_starter=False))


@flow(name="inbox", persist_result=False)
def inbox(home: str | None = None) -> None:
    """Take in files from the inbox, and publish a release if they change anything."""
    cancel_late_runs()
    settings = _settings(home)
    update_with_tasks(
        UpdateRequest(settings.home, settings.options, offline=True, only_for_inbox=True, allow_starter=False)
    )


@flow(name="verify", persist_result=False)
def verify(home: str | None = None) -> None:
    """Check the hash of every file in every release, and of every snapshot."""
    cancel_late_runs()
    settings = _settings(home)
    verify_with_tasks(Home.open(settings.home), settings.options.notify.webhook_url)


def _settings(home: str | None) -> Settings:
    folder = Path(home or os.environ.get(HOME_VARIABLE, "")).expanduser()
    # A worker runs each flow in a temporary folder, where a relative home would be lost.
    if not folder.is_absolute():
        raise LedgerError(f"Set {HOME_VARIABLE} on the worker, or the parameter `home`, to an absolute path.")
    return load_settings(folder)
