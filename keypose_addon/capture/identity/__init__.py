"""Telling people apart, and telling them from what only looks like a person."""
