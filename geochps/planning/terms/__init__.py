"""What is asked of a loaded study.

Takes a study with its limits and prices. Gives a `Question`, which holds the solver's problem.
"""
