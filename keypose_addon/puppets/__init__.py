"""Flat characters, as plain data: vector puppets and drawings."""
