"""Writes a release, explains it and tells people."""
