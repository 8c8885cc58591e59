"""What enters and leaves the program: lines of text, settings, model files and progress."""
