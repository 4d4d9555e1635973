"""Three-dimensional characters in Blender: reading, posing and picturing their rigs and faces."""
