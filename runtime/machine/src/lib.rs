//! Types, feature structures, the unifier and the marker-passing instruction set.
