"""The bracket predictor."""
