"""Vector puppets: an SVG illustration whose curves follow a skeleton drawn over it."""
