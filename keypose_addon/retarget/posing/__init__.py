"""From a Motion to the pose of a mapped rig's body."""
