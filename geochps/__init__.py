"""Where should the next warehouses go? Conditional p-median on real streets, with proof."""

__version__ = "0.1.0"
