"""NAME_selftest.h and NAME_selftest.c: the portable C against vectors from the reference implementation."""
