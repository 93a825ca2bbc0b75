"""The public functions. `symbolic` exports them, and the command line calls them."""
