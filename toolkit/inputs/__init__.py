"""Reading the text to parse, and outside parsers' files in step with it."""
