"""Numbers, dates, tenors and words, read from cells a column at a time."""
