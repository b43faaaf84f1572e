"""Tables of energy, the newest months and the forecast."""
