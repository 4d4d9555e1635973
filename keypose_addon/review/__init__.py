"""Showing the user what was tracked: the skeleton over the footage, who is who, and the weak stretches."""
