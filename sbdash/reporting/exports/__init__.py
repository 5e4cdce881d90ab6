"""What the exported files say of a result: its origin, its summary and its settings."""
