"""From artwork to control points, weights and meshes."""
