"""The first travelling wave in a record of half a megahertz or more, and those that follow it."""
