"""A model's simulation equations, or its Hermite form, for a person to read."""
