"""The options that planning reads, a module for each group. Light to import.

Takes what a user typed. Gives checked groups of options, and each study's whole list of them.
"""
