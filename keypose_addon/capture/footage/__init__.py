"""Decoding videos, photos, image sequences and cameras into upright frames with true times."""
