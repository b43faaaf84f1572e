"""Snapshot store, releases, diffs, exports and the report site."""
