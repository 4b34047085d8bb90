"""Trains the network scorer, with PyTorch."""
