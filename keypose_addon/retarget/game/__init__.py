"""A character as game engines take it, as plain data: one tree of bones, and clips that move it."""
