"""Serves deployments on their schedules, and clears the runs that piled up while no worker was there."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast
from uuid import UUID

from prefect import Flow, State, get_client, serve
from prefect.client.schemas.filters import FlowRunFilter
from prefect.deployments import run_deployment
from prefect.deployments.runner import RunnerDeployment
from prefect.runtime import deployment
from prefect.schedules import Cron
from prefect.states import Cancelled
from prefect.types.entrypoint import EntrypointType

from tasks import clock

DEPLOYMENT_NAME = "carbonledger"


def serve_on_schedule(
    crons: Mapping[Flow[..., Any], str], timezone: str, home: Path, *, at_once: Flow[..., Any] | None = None
) -> None:
    """Run each flow on its schedule until stopped, and `at_once` now. An empty cron means on request only."""
    deployments = {
        flow: cast(
            RunnerDeployment,
            flow.to_deployment(
                DEPLOYMENT_NAME,
                schedules=[Cron(cron, timezone=timezone)] if cron else [],
                parameters={"home": str(home)},
                entrypoint_type=EntrypointType.MODULE_PATH,
            ),
        )
        for flow, cron in crons.items()
    }
    if at_once is not None:
        run_deployment(cast(UUID, deployments[at_once].apply()), timeout=0)
    # Pausing would stop the schedules of a successor that is already up.
    # One run at a time, since a home has one writer.
    serve(
        *deployments.values(),
        pause_on_shutdown=False,
        print_starting_message=False,
        limit=1,
    )


def cancel_late_runs() -> None:
    """Cancel this deployment's other scheduled runs that are due. Those that a person asked for stay."""
    if deployment.id is None:
        return
    due = FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": [deployment.id]},
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "tags": {"all_": ["auto-scheduled"]},
            "expected_start_time": {"before_": clock.now()},
        }
    )
    with get_client(sync_client=True) as client:
        while runs := client.read_flow_runs(flow_run_filter=due):
            for run in runs:
                state: State[None] = Cancelled(message="Another run has done its work.")
                client.set_flow_run_state(run.id, state, force=True)


def is_cron(line: str) -> bool:
    try:
        Cron(line)
    except ValueError:
        return False
    return True
