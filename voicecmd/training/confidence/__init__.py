"""Fits what judges a finished path: the confidence and the tone classifier."""
