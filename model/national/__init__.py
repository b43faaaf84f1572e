"""National accounts: former states, groups, closure against the world, and consumption footprints."""
