"""Anti-alignments and exact precision of process models."""
