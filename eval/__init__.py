"""Scores, significance and correlation: pure functions of trees."""

from eval.scores import Retrieval, Scores, score

__all__ = ["Retrieval", "Scores", "score"]
