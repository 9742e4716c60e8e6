"""Tables, figures, pages and exports. No arithmetic."""
