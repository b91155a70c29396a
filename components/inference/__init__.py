"""The views of the tests, the bands and the choice of bandwidth."""
