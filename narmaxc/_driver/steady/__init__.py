"""The steady states of a method: for the functions that report them, and for a run that starts at one."""
