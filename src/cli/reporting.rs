//! Flags for reports and figures.
