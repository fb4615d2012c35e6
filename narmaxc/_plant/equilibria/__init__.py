"""Every equilibrium of a model for constant inputs: by algebra as far as that goes, and then by searching."""
