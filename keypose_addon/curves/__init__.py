"""Animation curves as plain data, and making baked ones fit for editing: fewer keys, and loops that close."""
