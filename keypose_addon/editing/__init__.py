"""Making baked curves fit for editing: fewer keys, and loops that close."""
