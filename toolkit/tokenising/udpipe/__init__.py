"""The tokeniser of UDPipe 1, which older models and `--tagger FILE` bring."""
