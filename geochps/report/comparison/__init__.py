"""A comparison as a verdict, tables, a chart and a page.

Takes a `ComparisonResult`. Gives text that the terminal and the page share, and the page itself.
"""
