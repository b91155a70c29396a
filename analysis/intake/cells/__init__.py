"""What the cells of a column hold: numbers, dates, text or nothing."""
