//! Flags that every subcommand has.
