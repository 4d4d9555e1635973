"""What is drawn over the 3D viewport and the timeline."""
