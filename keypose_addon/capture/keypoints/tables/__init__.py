"""Keypoints in delimited text, and in JSON that holds the rows of a table."""
