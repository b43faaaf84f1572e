"""What every other package rests on: the home folder, its releases, and reading them.

Its name is unique, so that releases can be read beside a user's own `tasks.py` or `schemas.py`.
"""
