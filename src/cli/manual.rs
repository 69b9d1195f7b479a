//! The `manual` subcommand.
