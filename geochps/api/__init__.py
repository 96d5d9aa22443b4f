"""The Python front. Its public names are those of the `geochps` package itself."""
