"""The voice profile: words that a user has enrolled, and the confidence calibrated to their voice."""
