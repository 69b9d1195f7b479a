//! The `evaluate` subcommand.
