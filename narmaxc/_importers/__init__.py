"""Models that other tools have fitted: their estimators, and the tables that they print."""
