"""What acts on results: users' programs, and Home Assistant."""
