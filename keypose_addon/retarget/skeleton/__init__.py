"""A rig at rest, as plain data: its bones, their roles and how it stands."""
