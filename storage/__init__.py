"""Everything that users store, in SQL. Functions take a session and never commit it."""
