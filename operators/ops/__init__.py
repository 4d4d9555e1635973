"""The operators: what the buttons, menus and scripts call."""
