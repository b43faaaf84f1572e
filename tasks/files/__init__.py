"""Bytes to cells, names to codes, and HTTP. Nothing here is about carbon."""
