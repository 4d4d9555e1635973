"""What the avatars do: recorded motion, and generated motion for what the recordings lack."""
