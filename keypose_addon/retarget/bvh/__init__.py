"""Between BVH skeletons and Keypose's: a file as a Motion, and posed bones as a file."""
