"""Join the inputs to the streets.

Takes a request. Gives a `Study`: demand and sites on the network, and their routing.
"""
