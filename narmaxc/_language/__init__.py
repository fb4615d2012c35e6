"""The model language: text, or SymPy equations, to a Model. Text is parsed and never evaluated."""
