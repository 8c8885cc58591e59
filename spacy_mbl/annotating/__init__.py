"""Annotating files of any size, shard by shard."""
