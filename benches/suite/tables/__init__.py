"""Real tables, the peers on them, and the score of the `besov` command."""
