"""Making the learned models: rendering pairs, training on them, and evaluating. See docs/developers/model.md."""
