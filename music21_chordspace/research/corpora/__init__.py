"""The public corpora: their manifests, fetching, and loaders."""
