//! Reading a layout back from a table or a GFA.
