"""Results as LaTeX, text, source code, tables, reports and plots."""
