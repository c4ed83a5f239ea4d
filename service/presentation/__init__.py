"""What is stored, as responses, pictures, files and reports."""
