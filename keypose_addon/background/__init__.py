"""What the panel has done beside Blender, so that its window never waits."""
