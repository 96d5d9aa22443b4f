"""A plan becomes files, a map and words."""
