"""The stages that carry a file through the backends and the combiner."""
