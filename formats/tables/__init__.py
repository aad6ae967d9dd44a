"""Any text file or spreadsheet as a table, and its cells as numbers, dates, times and units.
Nothing here knows what a column means.
"""
