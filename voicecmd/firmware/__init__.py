"""The core outside Python: exported as C, as a project or as a page, built as firmware, and run under emulation."""
