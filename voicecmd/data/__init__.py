"""The built-in grammar and the demo clips."""
