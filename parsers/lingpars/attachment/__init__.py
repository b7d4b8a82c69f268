"""From the final matrix to a tree: attachment, fallback, raising and the last checks."""
