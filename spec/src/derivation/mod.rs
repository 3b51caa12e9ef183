//! Rule names, and derivations made of them.
