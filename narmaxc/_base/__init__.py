"""What every stage needs: errors, limits, files and the package's own data."""
