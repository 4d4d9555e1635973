"""Making the learned models: rendering and tracking pairs, training on them, and evaluating. See docs/model.md."""
