"""Small real sets of one or two inputs."""
