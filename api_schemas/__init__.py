"""The HTTP contract: every request and response, as Pydantic models."""
