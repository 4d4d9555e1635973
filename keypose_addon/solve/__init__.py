"""From a Capture to a Motion: what the body did."""
