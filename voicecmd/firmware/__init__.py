"""The core outside Python: exported as a folder of C, built as firmware, and run under emulation."""
