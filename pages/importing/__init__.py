"""The import step, from the visitor's files to the patients on show."""
