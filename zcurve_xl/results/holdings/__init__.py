"""A book of holdings, read by accounting for every row and reconciling with its own figures.

`book.py` runs the steps in order. The functions that value a book see only the `Book` of `ledger.py`.
"""
