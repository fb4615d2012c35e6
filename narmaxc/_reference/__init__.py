"""The methods done numerically, a sample at a time. It shares no code with the compiler it checks."""
