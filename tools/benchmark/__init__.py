"""Instruction counts on emulated chips, and CPU time and memory on this machine."""
