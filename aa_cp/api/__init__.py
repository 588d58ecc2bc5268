"""The library's verbs, one file for each kind of question. A verb reads, searches under the clock, and writes."""
