"""Analyse a listening test: screen the listeners, score the systems, and write the report."""
