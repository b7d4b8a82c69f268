"""From the members' k-best arcs to one tree: pooling, weights, constraints and decoding."""

__all__: list[str] = []
