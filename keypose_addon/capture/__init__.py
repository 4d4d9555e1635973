"""From footage to a Capture: what was seen."""
