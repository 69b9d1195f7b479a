//! Opening a file or stdin, whatever its compression.
