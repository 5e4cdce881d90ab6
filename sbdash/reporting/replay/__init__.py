"""A replay in words, as JSON and as tables."""
