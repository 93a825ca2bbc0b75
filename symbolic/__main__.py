"""`python -m symbolic` is the `sojourn` command."""

from symbolic.cli import main

main()
