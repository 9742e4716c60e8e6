"""The event loop. `loop.simulate` is compiled; the functions that it calls are compiled into it."""
