"""Live capture: a worker process tracks and solves a camera's newest picture, and a session follows it."""
