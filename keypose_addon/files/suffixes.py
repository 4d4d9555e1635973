"""The kinds of movie that Keypose writes. Apart from `movie`, so that naming them loads no FFmpeg."""

PICTURE_OUTPUTS = (".mp4", ".gif", ".png")
