"""Several options for one study, set side by side today and in several futures.

Takes a study file. Gives a `ComparisonResult`: each option's plan, its standings, and the verdict.
"""
