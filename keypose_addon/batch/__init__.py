"""Many bakes at once: on this machine or a Dask cluster, and resumable."""
