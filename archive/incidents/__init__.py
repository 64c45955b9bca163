"""The records of one event put together, and the fault's place."""
