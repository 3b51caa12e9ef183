//! Terms, patterns and programs.
