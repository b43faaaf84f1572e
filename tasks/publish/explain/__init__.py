"""Why the headline figures of a diff moved."""

from tasks.publish.explain.causes import explain, explain_briefly

__all__ = ["explain", "explain_briefly"]
