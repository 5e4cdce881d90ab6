"""The controls that edit the settings."""
