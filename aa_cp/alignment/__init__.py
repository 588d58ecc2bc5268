"""Alignments: the run nearest to each trace, and the one run nearest to all."""
