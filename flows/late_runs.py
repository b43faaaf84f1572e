"""Clears the runs that piled up while no worker was there. One run does the work of them all."""

from prefect import State, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.runtime import deployment
from prefect.states import Cancelled

from tasks import clock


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
