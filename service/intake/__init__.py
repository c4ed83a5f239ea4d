"""What users send, read and stored."""
