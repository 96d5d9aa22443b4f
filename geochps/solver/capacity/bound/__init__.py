"""The bound under capacities: a knapsack for each site, multipliers, and branching.

Takes a cost table and the incumbent's value. Gives a value that no plan can beat.
"""
