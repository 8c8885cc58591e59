"""Looking into a model and its corpus: inspecting, doubts, suspects and the cases of a reason."""
