"""What every layer needs: errors, limits, progress reports and files."""
