"""Small networks, trained by `training/` on what the trackers really give. See docs/developers/model.md."""
