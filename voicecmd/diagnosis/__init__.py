"""Why a recording was or was not obeyed, and how often."""
