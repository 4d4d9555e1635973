"""From recordings to gesture parameters: rest pose, schema, curves and track specs."""
