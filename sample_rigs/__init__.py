"""Keypose's own characters and clips, and the scripts that make them: `python -m sample_rigs`."""
