"""The Program that every method produces, the optimizer rewrites and every target prints."""
