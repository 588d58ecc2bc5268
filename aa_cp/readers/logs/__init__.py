"""Readers of logs. Each fills a `Recording`, from which the log is built."""
