"""COMTRADE (IEEE C37.111) as devices write it."""
