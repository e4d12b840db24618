"""The library of models. Each is one file, and depends on `estimation` alone."""
