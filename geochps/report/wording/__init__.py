"""The sentences that the terminal, the page, the workbook and Python share.

Takes a result. Gives plain text, in the reader's units, that says no more than was computed.
"""
