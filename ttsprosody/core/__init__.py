"""The basic types, errors and safe file access."""
