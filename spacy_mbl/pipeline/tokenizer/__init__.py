"""The learned tokenizer."""
