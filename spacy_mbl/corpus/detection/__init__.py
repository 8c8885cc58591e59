"""Working out how a file is laid out, and what each of its columns holds."""
