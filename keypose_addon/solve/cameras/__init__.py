"""What each camera saw of the body, how it moved, and how several cameras stand to each other in time and space."""
