"""A network that finds tokens and sentences. Only running or training it imports PyTorch."""
