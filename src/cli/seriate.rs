//! The `seriate` subcommand.
