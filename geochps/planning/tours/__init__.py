"""Delivery in tours. Takes streets, demand and how tours are run (`deliveries.Tours`).

Gives an estimate of their cost that the solver can bound (`estimate.TourEstimate`), and sampled
days that are routed to check it (`days.DayRouter`).
"""
