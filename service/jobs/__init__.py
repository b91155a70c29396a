"""Background jobs: a queue in the data folder, and the workers that take from it."""
