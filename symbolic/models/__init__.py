"""Birth-death processes, given by their transition probabilities."""
