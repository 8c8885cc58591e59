"""What all components share, and the terms in which one declares itself."""
