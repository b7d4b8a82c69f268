"""The studies behind evaluate, ablate, correlate, experiment and report. Each ends in tables."""
