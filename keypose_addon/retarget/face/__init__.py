"""From an expression to a rig's shape keys and face bones."""
