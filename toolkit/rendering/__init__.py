"""Showing results: tables in five formats, figures, and the HTML report."""
