"""Picks steps of one subject from the registry, in the order in which an update runs them."""

from tasks.steps.registry import STEPS


def steps_in(subject):
    return [step for step in STEPS if step.run.__module__.startswith(f"tasks.steps.{subject}")]
