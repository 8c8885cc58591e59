"""The web service. One process answers HTTP, and workers hold the models and do the work."""
