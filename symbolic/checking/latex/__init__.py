"""From LaTeX text to formula trees. Nothing here evaluates anything."""
