"""The chord embedding and everything that is measured in it."""
