"""Readers of models. Each fills a `Draft`, from which the net is built."""
