"""The search for the best run: the loop over lengths, the choice of traces, and the two ways to close a length."""
