"""A Program to source files, through the templates."""
