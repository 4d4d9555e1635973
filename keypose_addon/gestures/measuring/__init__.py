"""From a recording to the numbers of its gesture."""
