"""Why the headline figures of a diff moved."""
