"""The percentile curves over the patients, and the survivor curves behind them."""
