"""Sets a paper's printed results beside ours. Each paper is a file in `papers/`."""
