"""Pictures of an avatar in motion, with the truth behind them."""
