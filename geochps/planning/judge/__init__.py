"""The one judge of plans, whoever chose them.

Takes a question and any set of sites. Gives an `Assessment`: who serves whom, the money and the
figures.
"""
