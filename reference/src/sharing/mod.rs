//! The intermediate language and its maximal-sharing canonical forms.
