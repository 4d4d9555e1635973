"""Keypose: video to character animation."""

__version__ = "0.1.0"
