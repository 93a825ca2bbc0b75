"""What the solvers say about a game: limits, slowdown, and the reach of a series."""
