//! The `duplications` subcommand.
