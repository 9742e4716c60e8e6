"""Diagrams as geometry, which the pictures and the pages then draw in their own way."""
