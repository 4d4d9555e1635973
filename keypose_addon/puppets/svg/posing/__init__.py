"""From a take to a vector puppet's pose."""
