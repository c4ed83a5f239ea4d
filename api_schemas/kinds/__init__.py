"""The request and the summary of each job kind, a module for each."""
