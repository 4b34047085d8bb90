"""Measures each method of the papers, off against on. docs/papers.md has the results."""
