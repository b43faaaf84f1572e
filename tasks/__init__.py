"""The steps of an update, as plain functions."""
