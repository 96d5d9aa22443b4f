"""The Python front. Its public names are those of the `geochps` package itself.

Takes files, frames and keywords. Gives a `Plan`, a `Sweep` or a `Comparison`.
"""
