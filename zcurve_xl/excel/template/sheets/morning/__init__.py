"""The Morning sheet, starting at `sheet.py`."""
