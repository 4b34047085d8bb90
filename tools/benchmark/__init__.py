"""Instruction counts on an emulated Cortex-M4, and CPU time on this machine."""
