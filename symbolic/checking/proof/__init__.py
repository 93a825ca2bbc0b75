"""From formula trees to verdicts."""
