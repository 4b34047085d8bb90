"""From recordings and transcripts to labelled examples."""
