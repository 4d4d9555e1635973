"""Finding bodies and following them."""
