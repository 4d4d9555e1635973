"""Reading and writing Rive's .riv files, and wiring gestures into them."""
