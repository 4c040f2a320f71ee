"""soilbook beside its peers. Run with `./run bench`; docs/performance.md has the method."""
