"""Tables of samples: delimited text, PSCAD, ADF and MAT files."""
