"""The taggers of TAG, POS and MORPH."""
