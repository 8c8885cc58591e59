class RecentRows:
    """The rows of a ranking that a stage gave its latest cases. Only kernels use it."""

    def __init__(self, width: int) -> None: ...
