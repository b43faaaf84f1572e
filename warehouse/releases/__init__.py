"""Stages, holds and packages a release."""
