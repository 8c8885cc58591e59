"""The component that pronounces words."""
