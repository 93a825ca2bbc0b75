"""Exact arithmetic that knows nothing of birth-death processes."""
