"""The parts of `toolkit.tagging` that deal with UDPipe's own ways."""
