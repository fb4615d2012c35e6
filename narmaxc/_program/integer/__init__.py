"""What a quantised program has beside its code: the operations that it calls, and its values' formats."""
