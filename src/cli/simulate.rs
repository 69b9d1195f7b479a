//! The `simulate` subcommand.
