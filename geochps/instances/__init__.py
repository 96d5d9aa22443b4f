"""Benchmark formats, and the validation suite of the paper."""
