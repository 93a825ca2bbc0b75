"""Checking a manuscript that comes with no claims file."""
