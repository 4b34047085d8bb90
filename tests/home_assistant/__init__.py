"""What the tests need to run the real Home Assistant."""
