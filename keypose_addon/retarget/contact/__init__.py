"""Keeping what the performer touched and rested on, and keeping limbs out of the body, on any proportions."""
