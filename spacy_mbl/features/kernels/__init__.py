"""The features' compiled loops. What `learners.kernels` says of its own holds for these too."""
