"""Lay a plan out.

Takes assessments. Gives the summary, the tables of sites and demand, routes and catchments.
"""
