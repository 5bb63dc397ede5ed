"""Maturities, rates and the curve block: from cells to typed values."""
