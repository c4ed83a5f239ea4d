"""What several kinds build their inputs, tables and figures from."""
