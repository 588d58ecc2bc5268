"""Studies: a grid of questions and settings, each cell answered in a process of its own."""
