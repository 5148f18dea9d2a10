//! Compiles marker code to native vector code with Cranelift.
