"""Setting up a process: where packages are found, threads, and garbage collection."""
