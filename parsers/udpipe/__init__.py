"""The parser of a UDPipe 1 model (Straka and Straková 2017) as a backend."""

from parsers.udpipe.parser import UDPipeParser

__all__ = ["UDPipeParser"]
