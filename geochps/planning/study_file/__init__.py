"""The study file: a run's options as TOML. Light to import.

Takes a path, or a run's keywords. Gives checked keywords, options and futures, or the file's text.
"""
