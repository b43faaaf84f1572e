"""Runs the global budget step on made-up files."""

from schemas.validation import validate
from tasks.steps.budget import global_budget
from tasks.steps.step import Context
from tests.support.running import read


def run_budget(workbook, *others, is_current=True):
    """The step's validated tables, and its warnings."""
    _, identity, tables = read(workbook)
    for content in others:
        tables |= read(content)[2]
    context = Context(tables, int(identity.vintage), is_current)
    made = {
        table: validate(table, frame, origin="test") for table, frame in global_budget.run(context).items()
    }
    return made, context.warnings


def series(frame, term, column="gtc"):
    return frame[frame["term"] == term].set_index("year")[column]
