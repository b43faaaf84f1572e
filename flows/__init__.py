"""Prefect flows: order, retries, schedules and artifacts."""
