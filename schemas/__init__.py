"""Each table once: columns, key, units and description."""
