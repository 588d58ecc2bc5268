"""Runs and distances as constraints, written once for every solver."""
