"""HTML and SVG for notebooks and reports. Whatever comes from a user is escaped."""
