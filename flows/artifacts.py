"""What each run leaves in Prefect: the changes, the checks and the sources' ages."""

import logging
from collections.abc import Sequence

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from tasks.publish.notify import changes_text, check_rows, source_rows
from tasks.publish.publish import Outcome

log = logging.getLogger("carbonledger")


def leave_artifacts(home: Home, outcomes: Sequence[Outcome]) -> None:
    """Attach the run's changes, the latest checks and the state of each source to the flow run."""
    try:
        create_markdown_artifact(
            changes_text(home, outcomes), key="changes", description="What this run changed"
        )
        create_table_artifact(check_rows(home), key="checks", description="Checks of the latest release")
        create_table_artifact(source_rows(home), key="sources", description="Age and state of each source")
    except LedgerError as error:  # raising would hide the error that stopped the update
        log.warning("Prefect's artifacts are incomplete: %s", error)
