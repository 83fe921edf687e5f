"""Users' files to plain arrays and tables, a module a format."""
