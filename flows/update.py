"""An update under Prefect."""

from collections.abc import Sequence

from prefect import flow
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from flows.artifacts import leave_artifacts
from flows.order import UpdateRequest, run_update
from flows.runner import logging_to_prefect, run_as_task
from tasks.publish.publish import Outcome

_DRAIN_SECONDS = 30


class HeldError(LedgerError):
    """Ends the flow run as Failed, since a held or incomplete release needs a person."""

    def __init__(self, outcomes: Sequence[Outcome]) -> None:
        super().__init__(outcomes)
        self.outcomes = list(outcomes)

    def __str__(self) -> str:
        return " ".join(outcome.problem for outcome in self.outcomes if outcome.needs_attention)


def update_with_tasks(request: UpdateRequest) -> list[Outcome]:
    """The body of every flow that updates."""
    home = Home.open(request.home)
    outcomes: list[Outcome] = []
    with logging_to_prefect():
        try:
            outcomes = run_update(request, run_as_task)
        finally:
            if outcomes or not request.only_for_inbox:  # the inbox is looked at every quarter of an hour
                leave_artifacts(home, outcomes)
    if any(outcome.needs_attention for outcome in outcomes):
        raise HeldError(outcomes)
    return outcomes


def run_update_flow(request: UpdateRequest) -> list[Outcome]:
    # The request stays out of the flow's parameters, which the server stores: it may hold a secret address.
    @flow(name="backfill" if request.every_edition else "update", persist_result=False)
    def by_hand() -> list[Outcome]:
        return update_with_tasks(request)

    try:
        return by_hand()
    except HeldError as held:
        return held.outcomes
    finally:
        # Prefect would send these at exit, by when a temporary server is gone.
        APILogWorker.drain_all(timeout=_DRAIN_SECONDS)
        EventsWorker.drain_all(timeout=_DRAIN_SECONDS)
