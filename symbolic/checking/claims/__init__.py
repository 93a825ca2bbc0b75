"""Claims files: reading them, checking them, and drafting one from a manuscript."""
