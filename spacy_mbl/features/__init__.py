"""What turns words into cases: sentences, columns, templates, and stacks made from them."""
