"""Experiment files, their schedules of runs, and the tables that sum the runs up."""
