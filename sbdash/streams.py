"""Keeping standard output for the result, whatever a library prints."""

import os


def reserve_stdout() -> int:
    """Return a new descriptor for standard output, and point the usual one at standard error.

    HiGHS now and then prints a line from C++, whatever its options say, and Python cannot catch
    that. The change lasts and affects every thread, so call this only in a process that is ours.
    """
    reserved = os.dup(1)
    os.dup2(2, 1)
    return reserved
