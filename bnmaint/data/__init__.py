"""Text and tables as people save them; lifetimes, logs and their statistics."""
