"""Association and slope from censored ranks."""
