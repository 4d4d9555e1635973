"""Putting a Motion on a rig. A rig is plain data here."""
