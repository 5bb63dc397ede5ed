"""The sheets of the history workbook that are for print. `history_book.py` puts them together."""
