"""Writing paths and routes, and reading stored paths back."""
