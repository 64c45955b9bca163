"""The parts of the technical report, as blocks that the text and HTML formats both render."""
