"""Trains the Gaussian mixtures of the classic scorer and of the rhythm."""
