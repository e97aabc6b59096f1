"""The rules' page, and the builder: a form that grows and shrinks on the server until it is saved."""
