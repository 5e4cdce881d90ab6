"""What the analyst chooses: each setting declared once, and the links that carry them."""
