"""Fitting the networks to the pairs. Only this package needs PyTorch."""
