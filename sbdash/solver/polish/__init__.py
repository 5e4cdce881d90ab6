"""The polish: local searches around the answer of SB."""
