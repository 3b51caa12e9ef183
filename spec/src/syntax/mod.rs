//! Text and JSON to trees, and back.
