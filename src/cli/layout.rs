//! The `layout` subcommand.
