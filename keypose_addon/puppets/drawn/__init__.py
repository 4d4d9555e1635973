"""Drawn characters: a picture, a mask and a skeleton, in the files of AnimatedDrawings."""
