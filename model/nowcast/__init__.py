"""Emissions and the budget after the inventory: the running year, and the newest twelve months."""
