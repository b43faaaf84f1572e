"""A check of every release and snapshot under Prefect."""

from functools import partial

from prefect.artifacts import create_markdown_artifact

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from flows.runner import logging_to_prefect, run_as_task
from tasks.publish.notify import Webhook
from tasks.publish.verification import verify_home


def verify_with_tasks(home: Home, webhook_url: str) -> None:
    with logging_to_prefect(), Webhook(home, webhook_url).telling_of_failure():
        problems = run_as_task("Verifying releases and snapshots", partial(verify_home, home))
        text = "\n".join(f"- {problem}" for problem in problems)
        create_markdown_artifact(text or "Every release and snapshot is intact.", key="verification")
        if problems:
            raise LedgerError(f"Verification found damage:\n{text}")
