"""Keypose's own characters and clips, and the scripts that make them: `python -m sample_rigs`.

They import nothing from the library, not even its geometry, so that a fault there cannot also be in the clips' truth.
"""
