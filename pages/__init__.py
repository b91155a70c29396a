"""One page a file, and the app that holds them."""
