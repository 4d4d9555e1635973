"""Characters of every kind, behind one interface."""
