"""The science: pure functions over arrays and frames."""
