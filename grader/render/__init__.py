"""Results to HTML, PDF, figures and tables."""
