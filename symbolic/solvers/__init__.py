"""Probabilities and times of a birth-death process: exact, as series, and as numbers."""
