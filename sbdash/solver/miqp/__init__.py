"""The mixed-integer quadratic program that terms compile to, and that every stage works on."""
