"""The lessons that a component has had. It keeps its task as it was before the first, so one is
taken back by starting from that and learning the others again."""
