"""From an SVG file to its artwork and joints."""
