"""Tables of rows and columns, and what their headers mean."""
