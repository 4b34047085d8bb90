"""Each verb's flags, in a module named like the one that does its work."""
