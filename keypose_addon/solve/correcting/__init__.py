"""A user's corrections: each stretch that has any is read and fitted again, with the rest of its shot held still."""
