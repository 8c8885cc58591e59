"""The other tools that are measured beside ours."""
